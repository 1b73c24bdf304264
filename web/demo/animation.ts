/** All that moves while the scene plays: the orbit, the meters and the spectrogram. */

import type { MixerNode } from "aulos";
import { Meter } from "./meter.js";
import type { Source } from "./source.js";
import { Spectrogram } from "./spectrogram.js";

/** Every other frame of a 60 Hz screen. */
const MIN_FRAME_MS = 30;
/** A hidden page gets no frames, and should not leap when it is shown again. */
const MAX_STEP_SECONDS = 0.25;

export class Animation {
  readonly #meters = [new Meter("Left"), new Meter("Right")];
  readonly #spectrogram = new Spectrogram();
  readonly #sources: readonly Source[];
  #mixer: MixerNode | null = null;
  /** The frame that has been asked for, while it runs. */
  #request: number | null = null;
  #lastFrameMs = 0;

  constructor(sources: readonly Source[]) {
    this.#sources = sources;
  }

  start(mixer: MixerNode): void {
    if (mixer !== this.#mixer) {
      this.#mixer = mixer;
      this.#spectrogram.listenTo(mixer);
    }
    if (this.#request === null) {
      this.#lastFrameMs = performance.now();
      this.#request = requestAnimationFrame(this.#drawFrame.bind(this));
    }
  }

  stop(): void {
    if (this.#request !== null) {
      cancelAnimationFrame(this.#request);
      this.#request = null;
    }
    for (const meter of this.#meters) {
      meter.clear();
    }
  }

  #drawFrame(nowMs: number): void {
    this.#request = requestAnimationFrame(this.#drawFrame.bind(this));
    if (nowMs - this.#lastFrameMs < MIN_FRAME_MS) {
      return;
    }
    const seconds = Math.min(MAX_STEP_SECONDS, (nowMs - this.#lastFrameMs) / 1000);
    this.#lastFrameMs = nowMs;
    for (const source of this.#sources) {
      source.advance(seconds);
    }
    this.#spectrogram.advance(seconds);
    // Only a mixer that has stopped gives no levels, and its `error` event says why.
    this.#showLevels(seconds).catch(this.stop.bind(this));
  }

  async #showLevels(seconds: number): Promise<void> {
    const levels = await this.#mixer?.getLevels();
    if (levels && this.#request !== null) {
      for (const [channel, meter] of this.#meters.entries()) {
        meter.show(levels.peak[channel] ?? 0, levels.rms[channel] ?? 0, seconds);
      }
    }
  }
}
