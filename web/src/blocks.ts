/** Hands out a mixer's sound in Web Audio's quanta, and renders several at once when that is worth the delay. */

import type { Host } from "./host.js";

export const QUANTUM_FRAMES = 128;
/** A voice costs about half as much in blocks of this size as in single quanta. */
export const LONGEST_BLOCK_FRAMES = 512;
/** Fewer than this cost too little for the saving to matter. */
const MANY_TRACKS = 16;

export class Blocks {
  readonly #host: Host;
  #block: Float32Array[] = [];
  /** The channels of each quantum in the block. */
  #quanta: Float32Array[][] = [];
  #handedOut = 0;
  /** A multiple of a quantum. A change applies from the next block on. */
  blockFrames: number;

  constructor(host: Host, blockFrames: number) {
    this.#host = host;
    this.blockFrames = blockFrames;
  }

  /** What has been rendered and not yet handed out. */
  get framesAhead(): number {
    return (this.#quanta.length - this.#handedOut) * QUANTUM_FRAMES;
  }

  fill(outputs: readonly Float32Array[]): void {
    if (this.framesAhead === 0) {
      if (this.#host.trackCount < MANY_TRACKS || outputs[0]?.length !== QUANTUM_FRAMES) {
        return this.#host.render(outputs);
      }
      if (this.#block[0]?.length !== this.blockFrames) this.#resize(outputs.length);
      this.#host.render(this.#block);
      this.#handedOut = 0;
    }
    const quantum = this.#quanta[this.#handedOut++] ?? [];
    for (let channel = 0; channel < outputs.length; channel++) outputs[channel]?.set(quantum[channel] ?? []);
  }

  #resize(channels: number): void {
    this.#block = Array.from({ length: channels }, () => new Float32Array(this.blockFrames));
    this.#quanta = Array.from({ length: this.blockFrames / QUANTUM_FRAMES }, (_, index) =>
      this.#block.map((plane) => plane.subarray(index * QUANTUM_FRAMES, (index + 1) * QUANTUM_FRAMES)),
    );
  }
}
