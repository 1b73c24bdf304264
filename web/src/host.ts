/** The mixer that makes the sound: in an audio worklet, or beside the caller for rendering offline. */

import { Engine } from "./engine.js";
import { toFailure, type Failure } from "./errors.js";

/** As in `web/wasm/src/mixer/output.rs`. */
const MAX_BLOCK_FRAMES = 1024;

export interface MixerSetup {
  module: WebAssembly.Module;
  sampleRate: number;
  channels: number;
  quality: number;
}

export interface Request {
  /** Each is an export's number, followed by its arguments. */
  commands: Float64Array<ArrayBuffer>;
  /** Asks for an answer, with the last command's reply. */
  ticket?: number;
  /** Sound, for the address that the last command replies with. */
  piece?: Uint8Array<ArrayBuffer>;
}

export interface Answer {
  ticket: number;
  numbers: number[];
  memoryBytes: number;
  failure?: Failure | undefined;
  /** It comes back, so that the audio thread has none to collect. */
  piece?: Uint8Array<ArrayBuffer> | undefined;
}

export type Report = Answer | { ended: number[] } | { failure: Failure };

export function startEngine(instance: WebAssembly.Instance, { sampleRate, channels, quality }: MixerSetup): Engine {
  const engine = new Engine(instance);
  engine.call("mixer_create", sampleRate, channels, quality);
  return engine;
}

export class Host {
  readonly #engine: Engine;
  readonly #report: (report: Report) => void;
  readonly #planesAddress: number;
  /** Kept from one block to the next, so that rendering leaves no garbage. */
  readonly #planes: Float32Array[] = [];
  readonly #argument = [0];

  constructor(engine: Engine, report: (report: Report) => void) {
    this.#engine = engine;
    this.#report = report;
    engine.call("mixer_planes");
    this.#planesAddress = engine.replyNumbers()[0] ?? 0;
  }

  get trackCount(): number {
    return this.#engine.find("mixer_track_count")();
  }

  /** Says which frame of the audio context is rendered next. */
  align(frame: number): void {
    this.#callWith("mixer_align", frame);
  }

  handle({ commands, ticket, piece }: Request): void {
    const engine = this.#engine;
    let failure: Failure | undefined;
    const numbers: number[] = [];
    for (let next = 0; next < commands.length && failure?.code !== "internal";) {
      const target = engine.at(commands[next++] ?? 0);
      numbers.length = target.length;
      for (let index = 0; index < numbers.length; index++) numbers[index] = commands[next++] ?? 0;
      try {
        engine.apply(target, numbers);
      } catch (error) {
        failure = toFailure(error);
      }
    }
    if (failure && (ticket === undefined || failure.code === "internal")) {
      this.#report({ failure });
    } else if (ticket !== undefined) {
      if (piece && !failure) engine.writeAtReply(piece);
      const reply = failure || commands.length === 0 ? [] : engine.replyNumbers();
      this.#report({ ticket, numbers: reply, memoryBytes: engine.buffer.byteLength, failure, piece });
    }
  }

  /** Fills an array for each channel. */
  render(outputs: readonly Float32Array[]): void {
    const total = outputs[0]?.length ?? 0;
    for (let done = 0; done < total; done += MAX_BLOCK_FRAMES) {
      const frames = Math.min(total - done, MAX_BLOCK_FRAMES);
      this.#callWith("mixer_render", frames);
      for (let channel = 0; channel < outputs.length; channel++) {
        outputs[channel]?.set(this.#plane(channel, frames), done);
      }
      if (this.#engine.find("reply_bytes")() > 0) this.#report({ ended: this.#engine.replyNumbers() });
    }
  }

  #callWith(name: string, number: number): void {
    this.#argument[0] = number;
    this.#engine.apply(this.#engine.find(name), this.#argument);
  }

  #plane(channel: number, frames: number): Float32Array {
    // A view has no length once the memory has grown.
    const kept = this.#planes[channel];
    if (kept?.length === frames) return kept;
    const address = this.#planesAddress + channel * MAX_BLOCK_FRAMES * Float32Array.BYTES_PER_ELEMENT;
    return (this.#planes[channel] = new Float32Array(this.#engine.buffer, address, frames));
  }
}
