/** Decodes a whole file, on whichever thread it is called. */

import { Engine } from "./engine.js";

/** So that a long file holds up neither a short one nor Node's event loop. */
const TURN_MS = 10;

export interface DecodeJob {
  module: WebAssembly.Module;
  file: Uint8Array<ArrayBuffer>;
  /** For the few formats that have no signature. */
  extension: string;
  soundFont: Uint8Array<ArrayBuffer>;
}

/** A sound on its way to a mixer. */
export interface Decoded<Pieces = Uint8Array<ArrayBuffer>[]> {
  format: string;
  sampleRate: number;
  channels: number;
  /** 2 for integers, and 4 for floats. */
  sampleBytes: number;
  frames: number;
  loopFrames: [start: number, end: number];
  tags: [name: string, value: string][];
  /** Interleaved frames. */
  pieces: Pieces;
}

export async function decode({ module, file, extension, soundFont }: DecodeJob): Promise<Decoded> {
  const engine = new Engine(await WebAssembly.instantiate(module));
  for (const [index, input] of [file, new TextEncoder().encode(extension), soundFont].entries()) {
    engine.call("decoder_input", index, input.length);
    engine.writeAtReply(input);
  }
  engine.call("decoder_open");
  const [format = "", ...fields] = engine.replyText().split("\0");
  const [sampleRate = 0, channels = 0, sampleBytes = 0, loopStart = 0, loopEnd = 0] = fields.splice(0, 5).map(Number);
  const tags = fields.flatMap<[string, string]>((name, index) => (index % 2 ? [] : [[name, fields[index + 1] ?? ""]]));
  const pieces = await readPieces(engine);
  const frames = pieces.reduce((bytes, piece) => bytes + piece.length, 0) / (channels * sampleBytes);
  return { format, sampleRate, channels, sampleBytes, frames, loopFrames: [loopStart, loopEnd], tags, pieces };
}

async function readPieces(engine: Engine): Promise<Uint8Array<ArrayBuffer>[]> {
  const pieces = [];
  for (let turnStart = performance.now(); ;) {
    engine.call("decoder_read");
    const piece = engine.replyBytes();
    if (piece.length === 0) return pieces;
    pieces.push(piece);
    if (performance.now() - turnStart > TURN_MS) {
      await nextTask();
      turnStart = performance.now();
    }
  }
}

/** A timer would be slowed to 4 ms, and in a hidden tab to a second. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
