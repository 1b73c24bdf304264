/** The audio worklet's script. */

import { Blocks } from "./blocks.js";
import { toFailure } from "./errors.js";
import { Host, startEngine, type MixerSetup, type Report, type Request } from "./host.js";

declare const currentFrame: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: typeof MixerProcessor): void;

export type ProcessorOptions = MixerSetup & { blockFrames: number };
export type ProcessorMessage = Request | { blockFrames: number } | "close";

class MixerProcessor extends AudioWorkletProcessor {
  #running: { host: Host; blocks: Blocks } | null = null;

  constructor({ processorOptions: options }: { processorOptions: ProcessorOptions }) {
    super();
    try {
      const engine = startEngine(new WebAssembly.Instance(options.module), options);
      const host = new Host(engine, (report) => this.#report(report));
      this.#running = { host, blocks: new Blocks(host, options.blockFrames) };
    } catch (error) {
      this.#fail(error);
    }
    this.port.onmessage = ({ data }: MessageEvent<ProcessorMessage>): void => this.#receive(data);
  }

  process(_inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    try {
      this.#align();
      this.#running?.blocks.fill(outputs[0] ?? []);
    } catch (error) {
      this.#fail(error);
    }
    return this.#running !== null;
  }

  /** Messages come between two quanta, and also while the context is suspended. */
  #receive(message: ProcessorMessage): void {
    if (message === "close" || !this.#running) {
      this.#running = null;
    } else if ("blockFrames" in message) {
      this.#running.blocks.blockFrames = message.blockFrames;
    } else {
      this.#align();
      this.#running.host.handle(message);
    }
  }

  #align(): void {
    this.#running?.host.align(currentFrame + this.#running.blocks.framesAhead);
  }

  #fail(error: unknown): void {
    this.#report({ failure: { ...toFailure(error), code: "internal" } });
  }

  #report(report: Report): void {
    if ("failure" in report && report.failure?.code === "internal") this.#running = null;
    this.port.postMessage(report, "piece" in report && report.piece ? [report.piece.buffer] : []);
  }
}

registerProcessor("aulos-mixer", MixerProcessor);
