/** The decoding worker's script. */

import { decode, type DecodeJob, type Decoded } from "./decode.js";
import { toFailure, type Failure } from "./errors.js";

export type DecodeOutcome = { ticket: number } & ({ decoded: Decoded } | { failure: Failure });

function report(outcome: DecodeOutcome): void {
  self.postMessage(outcome, { transfer: "decoded" in outcome ? outcome.decoded.pieces.map((it) => it.buffer) : [] });
}

self.onmessage = ({ data: { ticket, job } }: MessageEvent<{ ticket: number; job: DecodeJob }>): void => {
  decode(job).then(
    (decoded) => report({ ticket, decoded }),
    (error: unknown) => report({ ticket, failure: toFailure(error) }),
  );
};
