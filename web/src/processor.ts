/** The audio worklet's script. */

import { toFailure } from "./errors.js";
import { Host, startEngine, type MixerSetup, type Report, type Request } from "./host.js";

declare const currentFrame: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: typeof MixerProcessor): void;

class MixerProcessor extends AudioWorkletProcessor {
  #host: Host | null = null;

  constructor({ processorOptions: setup }: { processorOptions: MixerSetup }) {
    super();
    try {
      const engine = startEngine(new WebAssembly.Instance(setup.module), setup);
      this.#host = new Host(engine, (report) => this.#report(report));
    } catch (error) {
      this.#fail(error);
    }
    // Messages come between two blocks, and also while the context is suspended. `null` closes the mixer.
    this.port.onmessage = ({ data }: MessageEvent<Request | null>): void => {
      if (data === null) this.#host = null;
      this.#host?.align(currentFrame);
      this.#host?.handle(data as Request);
    };
  }

  process(_inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    try {
      this.#host?.align(currentFrame);
      this.#host?.render(outputs[0] ?? []);
    } catch (error) {
      this.#fail(error);
    }
    return this.#host !== null;
  }

  #fail(error: unknown): void {
    this.#report({ failure: { ...toFailure(error), code: "internal" } });
  }

  #report(report: Report): void {
    if ("failure" in report && report.failure?.code === "internal") this.#host = null;
    this.port.postMessage(report, "piece" in report && report.piece ? [report.piece.buffer] : []);
  }
}

registerProcessor("aulos-mixer", MixerProcessor);
