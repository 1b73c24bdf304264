/** The caller's end of the line to a `Host`. */

import type { Command, Engine } from "./engine.js";
import { AulosError, toError } from "./errors.js";
import type { Answer, Report, Request } from "./host.js";

/** How a mixer reaches its host. */
export interface Transport {
  send(request: Request): void;
  close(): Promise<void>;
}

/**
 * The host is on another thread, and cannot throw at the caller. So each command is first tried on a second engine
 * here, which has the same groups, tracks and settings but no sound, and never renders. That keeps the rules, and the
 * words for breaking them, in one place.
 */
export class Connection {
  readonly checker: Engine;
  /** What to call for each track when it ends. */
  readonly tracks = new Map<number, () => void>();
  readonly #transport: Transport;
  readonly #onError: (error: Error) => void;
  readonly #ids = new WeakMap<object, { id: number; kind: string }>();
  readonly #waiting = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  #queued: number[] = [];
  #lastId = 0;
  #closedBy: Error | null = null;

  constructor(checker: Engine, transport: Transport, onError: (error: Error) => void) {
    this.checker = checker;
    this.#transport = transport;
    this.#onError = onError;
  }

  get isClosed(): boolean {
    return this.#closedBy !== null;
  }

  newId(): number {
    return ++this.#lastId;
  }

  register(handle: object, kind: "sound" | "group", id: number): void {
    this.#ids.set(handle, { id, kind });
  }

  idOf(handle: object, kind: "sound" | "group"): number {
    const found = this.#ids.get(handle);
    if (found?.kind === kind) return found.id;
    const hint = handle instanceof Promise ? ", but a promise: await it first" : "";
    throw new TypeError(`that is not a ${kind} of this mixer${hint}`);
  }

  checkOpen(): void {
    if (this.#closedBy) throw this.#closedBy;
  }

  /** Has the host run all the commands when the caller's code has returned, or throws and has it run none. */
  run(...commands: Command[]): void {
    this.checkOpen();
    for (const command of commands) this.checker.call(...command);
    if (this.#queued.length === 0) queueMicrotask(() => this.flush());
    for (const command of commands) this.#queued.push(...this.#encode(command));
  }

  flush(): void {
    if (this.#queued.length === 0) return;
    const commands = new Float64Array(this.#queued);
    this.#queued = [];
    this.#transport.send({ commands });
  }

  /** Resolves when the host has run all earlier commands, and then this one, which is not checked here. */
  async ask(command?: Command, piece?: Uint8Array<ArrayBuffer>): Promise<Answer> {
    // So that the caller's other calls still go together.
    await Promise.resolve();
    this.checkOpen();
    this.flush();
    const [ticket, commands] = [this.newId(), new Float64Array(command ? this.#encode(command) : [])];
    return new Promise((resolve, reject) => {
      this.#waiting.set(ticket, { resolve, reject });
      this.#transport.send(piece ? { commands, ticket, piece } : { commands, ticket });
    });
  }

  receive(report: Report): void {
    if ("ticket" in report) {
      const waiting = this.#waiting.get(report.ticket);
      this.#waiting.delete(report.ticket);
      if (report.failure) waiting?.reject(toError(report.failure));
      else waiting?.resolve(report);
    } else if ("ended" in report) {
      for (const id of report.ended) this.#endTrack(id);
    } else if (!this.isClosed) {
      const error = toError(report.failure);
      if (report.failure.code === "internal") this.#shut(error);
      this.#onError(error);
    }
  }

  async close(): Promise<void> {
    this.#shut(new AulosError("invalid-state", "the mixer has been closed"));
    await this.#transport.close();
  }

  #shut(reason: Error): void {
    this.#closedBy ??= reason;
    this.#queued = [];
    for (const waiting of this.#waiting.values()) waiting.reject(reason);
    this.#waiting.clear();
    for (const id of this.tracks.keys()) this.#endTrack(id);
  }

  #endTrack(id: number): void {
    const end = this.tracks.get(id);
    this.tracks.delete(id);
    this.checker.call("track_free", id);
    end?.();
  }

  #encode([name, ...numbers]: Command): number[] {
    return [this.checker.indexOf(name), ...numbers];
  }
}
