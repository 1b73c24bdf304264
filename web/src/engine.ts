/** An instance of one of the WebAssembly modules. `web/wasm` is the other side. */

import { AulosError, messageOf, toError, type Failure } from "./errors.js";

/** An export's name, and its arguments. */
export type Command = readonly [name: string, ...numbers: number[]];

type Export = (...numbers: number[]) => number;

export class Engine {
  readonly #memory: WebAssembly.Memory;
  readonly #exports: Export[];
  readonly #indices: Map<string, number>;

  constructor({ exports }: WebAssembly.Instance) {
    this.#memory = exports.memory as WebAssembly.Memory;
    this.#exports = Object.values(exports) as Export[];
    this.#indices = new Map(Object.keys(exports).map((name, index) => [name, index]));
    this.find("report_panics")();
  }

  /** It is replaced whenever the memory grows. */
  get buffer(): ArrayBuffer {
    return this.#memory.buffer;
  }

  /** An export's number, which is the same in every instance of the module. */
  indexOf(name: string): number {
    const index = this.#indices.get(name);
    if (index === undefined) throw new AulosError("internal", `the engine has no ${name}: is it of another version?`);
    return index;
  }

  at(index: number): Export {
    return this.#exports[index] as Export;
  }

  find(name: string): Export {
    return this.at(this.indexOf(name));
  }

  call(...[name, ...numbers]: Command): void {
    this.apply(this.find(name), numbers);
  }

  /** Throws what the export has failed with. After the code "internal", the instance is of no more use. */
  apply(target: Export, numbers: readonly number[]): void {
    let hasSucceeded: number;
    try {
      hasSucceeded = target(...numbers);
    } catch (cause) {
      const panic = /^internal (.*)/s.exec(this.replyText())?.[1];
      throw new AulosError("internal", `the engine has stopped: ${panic ?? messageOf(cause)}`, { cause });
    }
    if (!hasSucceeded) {
      const [code, ...words] = this.replyText().split(" ");
      throw toError({ code: code as Failure["code"], message: words.join(" ") });
    }
  }

  /** A copy of what the last call left. */
  replyBytes(): Uint8Array<ArrayBuffer> {
    // An address above 2 GiB comes as a negative number.
    return new Uint8Array(this.buffer, this.find("reply_address")() >>> 0, this.find("reply_bytes")()).slice();
  }

  replyNumbers(): number[] {
    return Array.from(new Float64Array(this.replyBytes().buffer));
  }

  replyText(): string {
    // An audio worklet has no `TextDecoder`, and no text but the engine's own.
    const bytes = this.replyBytes();
    return typeof TextDecoder === "function" ? new TextDecoder().decode(bytes) : String.fromCharCode(...bytes);
  }

  /** Copies bytes to the address that the last call has replied with. */
  writeAtReply(bytes: Uint8Array): void {
    new Uint8Array(this.buffer).set(bytes, this.replyNumbers()[0]);
  }
}
