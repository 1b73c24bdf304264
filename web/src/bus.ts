/** Groups, and the mixer's own output. */

import { SMOOTHING_SECONDS, dictionary, number, seconds } from "./arguments.js";
import type { Connection } from "./connection.js";
import type { CompressorSettings, Effect, EffectSettings } from "./effect-types.js";
import { InsertedEffect } from "./effect.js";
import type { Bus, Group, Levels } from "./types.js";

/** The number of a mixer's output among buses, and so also of no group. */
export const OUTPUT = 0;

export function groupId(connection: Connection, group: Group | null): number {
  return group === null ? OUTPUT : connection.idOf(group, "group");
}

export function sendNumbers(connection: Connection, to: Group, level: number, over = SMOOTHING_SECONDS): number[] {
  return [connection.idOf(to, "group"), number("a send's level", level), seconds("a send's glide", over)];
}

export class MixerBus implements Bus {
  readonly #connection: Connection;
  readonly #id: number;
  #gain = 1;

  constructor(connection: Connection, id: number) {
    this.#connection = connection;
    this.#id = id;
  }

  get gain(): number {
    return this.#gain;
  }

  set gain(gain: number) {
    this.glide({ gain }, SMOOTHING_SECONDS);
  }

  glide(to: { gain: number }, over: number): void {
    this.#connection.run(["bus_gain", this.#id, number("gain", dictionary(to).gain), seconds("a glide", over)]);
    this.#gain = to.gain;
  }

  addEffect(settings: EffectSettings): InsertedEffect {
    const effect = new InsertedEffect(this.#connection, this.#id, dictionary(settings).type);
    effect.set(settings);
    return effect;
  }

  async getLevels(): Promise<Levels> {
    const { numbers } = await this.#connection.ask(["bus_levels", this.#id]);
    return { peak: numbers.slice(0, numbers.length / 2), rms: numbers.slice(numbers.length / 2) };
  }
}

export class MixerGroup extends MixerBus implements Group {
  readonly #connection: Connection;
  readonly #id: number;
  #parent: Group | null = null;
  #isPaused = false;

  constructor(connection: Connection) {
    const id = connection.newId();
    super(connection, id);
    this.#connection = connection;
    this.#id = id;
    connection.run(["group_create", id]);
    connection.register(this, "group", id);
  }

  get parent(): Group | null {
    return this.#parent;
  }

  set parent(parent: Group | null) {
    this.#connection.run(["group_parent", this.#id, groupId(this.#connection, parent)]);
    this.#parent = parent;
  }

  get paused(): boolean {
    return this.#isPaused;
  }

  set paused(paused: boolean) {
    this.#connection.run(["group_pause", this.#id, paused ? 1 : 0]);
    this.#isPaused = paused;
  }

  setSend(to: Group, level: number, over?: number): void {
    this.#connection.run(["group_send", this.#id, ...sendNumbers(this.#connection, to, level, over)]);
  }

  duckUnder(other: Group, decibels: number): Effect<CompressorSettings> {
    const effect = new InsertedEffect(this.#connection, this.#id, "compressor");
    const key = this.#connection.idOf(other, "group");
    this.#connection.run(["effect_duck", effect.id, this.#id, key, number("decibels", decibels)]);
    return effect;
  }

  dispose(): void {
    if (!this.#connection.isClosed) this.#connection.run(["group_free", this.#id]);
  }
}
