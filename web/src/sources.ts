/** Turns whatever `load` was given into pieces of interleaved sound. */

import { whole } from "./arguments.js";
import { engineModule, formatsModule } from "./assets.js";
import type { Decoded } from "./decode.js";
import { decodeAside } from "./decoder-client.js";
import { AulosError, messageOf } from "./errors.js";
import { bytesOf } from "./files.js";
import type { FileSource, LoadOptions, Samples, SoundSource } from "./types.js";

export type Source = Decoded<Iterable<Uint8Array<ArrayBuffer>>>;

/** As in `web/wasm/src/decoder.rs`. */
const PIECE_SAMPLES = 2 ** 15;
const MAX_SAMPLES = 2 ** 28;
const NO_DECODER = "which has no decoder here";

function* interleave(planes: readonly Float32Array[], frames: number): Generator<Uint8Array<ArrayBuffer>> {
  const pieceFrames = Math.floor(PIECE_SAMPLES / planes.length);
  for (let start = 0; start < frames; start += pieceFrames) {
    const count = Math.min(pieceFrames, frames - start);
    const piece = new Float32Array(count * planes.length);
    for (const [channel, plane] of planes.entries()) {
      for (let frame = 0; frame < count; frame++) piece[frame * planes.length + channel] = plane[start + frame] ?? 0;
    }
    yield new Uint8Array(piece.buffer);
  }
}

function ofSamples(source: AudioBuffer | Samples): Source {
  const planes: unknown =
    "getChannelData" in source
      ? Array.from({ length: source.numberOfChannels }, (_, channel) => source.getChannelData(channel))
      : source.channels;
  if (!Array.isArray(planes) || !planes.every((plane) => plane instanceof Float32Array)) {
    throw new TypeError("channels must be an array with a Float32Array for each channel");
  }
  const [channels, frames] = [whole("the number of channels", planes.length, 1, 8), planes[0]?.length ?? 0];
  if (planes.some((plane) => plane.length !== frames)) throw new RangeError("the channels must be of one length");
  if (frames * channels > MAX_SAMPLES) throw new AulosError("too-large", `a sound has at most ${MAX_SAMPLES} samples`);
  const [sampleRate, pieces] = [whole("sampleRate", source.sampleRate, 1), interleave(planes, frames)];
  return { format: "RAW", sampleRate, channels, sampleBytes: 4, frames, loopFrames: [0, 0], tags: [], pieces };
}

/** What to call a file in an error. */
function nameOf(source: FileSource): string {
  if (typeof source !== "string" && !(source instanceof URL)) return (source as Partial<File> | null)?.name ?? "";
  return String(source).startsWith("data:") ? "" : String(source);
}

async function ofFile(source: FileSource, options: LoadOptions): Promise<Source> {
  const name = nameOf(source);
  try {
    const [file, soundFont] = await Promise.all([bytesOf(source), bytesOf(options.soundFont ?? new ArrayBuffer(0))]);
    const job = { file, soundFont, extension: /\.(\w+)(?:[?#]|$)/.exec(name)?.[1] ?? "" };
    return await decodeAside({ ...job, module: await engineModule() }).catch(async (error: unknown) => {
      if (!messageOf(error).endsWith(NO_DECODER)) throw error;
      return decodeAside({ ...job, module: await formatsModule() });
    });
  } catch (cause) {
    if (cause instanceof TypeError) throw cause;
    // A decoder that traps has met damage that it did not expect.
    const code = cause instanceof AulosError && cause.code !== "internal" ? cause.code : "malformed";
    throw new AulosError(code, `cannot load ${name || "the sound"}: ${messageOf(cause)}`, { cause });
  }
}

export async function readSource(source: SoundSource, options: LoadOptions): Promise<Source> {
  return "sampleRate" in Object(source) ? ofSamples(source as Samples) : ofFile(source as FileSource, options);
}
