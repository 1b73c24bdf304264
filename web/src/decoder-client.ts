/** The page's end of the decoding worker, which all mixers share. */

import { workerUrl } from "./assets.js";
import { decode, type DecodeJob, type Decoded } from "./decode.js";
import type { DecodeOutcome } from "./decoder.js";
import { AulosError, toError } from "./errors.js";

/** After this long without work, the worker ends and its memory is freed. */
const IDLE_MS = 5000;

const waiting = new Map<number, { resolve(decoded: Decoded): void; reject(error: Error): void }>();
let worker: Worker | undefined;
let idleTimer: number | undefined;
let lastTicket = 0;

function stop(): void {
  worker?.terminate();
  worker = undefined;
}

function start(url: string): Worker {
  const started = new Worker(url, { name: "aulos decoder" });
  started.onmessage = ({ data }: MessageEvent<DecodeOutcome>): void => {
    if ("decoded" in data) waiting.get(data.ticket)?.resolve(data.decoded);
    else waiting.get(data.ticket)?.reject(toError(data.failure));
    waiting.delete(data.ticket);
    if (waiting.size === 0) idleTimer = setTimeout(stop, IDLE_MS);
  };
  started.onerror = started.onmessageerror = (cause: Event): void => {
    for (const job of waiting.values()) job.reject(new AulosError("network", `cannot run ${url}`, { cause }));
    waiting.clear();
    stop();
  };
  return started;
}

/** Decodes in the worker, or in Node on this thread. */
export async function decodeAside(job: DecodeJob): Promise<Decoded> {
  if (typeof Worker !== "function" || typeof location !== "object") return decode(job);
  const url = await workerUrl();
  return new Promise((resolve, reject) => {
    clearTimeout(idleTimer);
    (worker ??= start(url)).postMessage({ ticket: ++lastTicket, job });
    waiting.set(lastTicket, { resolve, reject });
  });
}
