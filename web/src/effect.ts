/** Effects on a group or a mixer. */

import { dictionary, number, numbersOf, oneOf, seconds, type Fields } from "./arguments.js";
import type { Connection } from "./connection.js";
import type {
  Band,
  CompressorSettings,
  DelaySettings,
  Effect,
  EffectSettings,
  EqualizerSettings,
  ReverbSettings,
} from "./effect-types.js";
import type { Command } from "./engine.js";
import { AulosError } from "./errors.js";

const REVERB: Fields<ReverbSettings> = {
  preset: oneOf("room", "bathroom", "hall", "cathedral", "cave", "arena"),
  decay: seconds,
  preDelay: seconds,
  size: number,
  damping: number,
  wet: number,
  dry: number,
};
const DELAY: Fields<DelaySettings> = { time: seconds, feedback: number, wet: number, dry: number };
const COMPRESSOR: Fields<CompressorSettings> = {
  thresholdDb: number,
  ratio: number,
  kneeDb: number,
  rangeDb: number,
  makeupDb: number,
  attack: seconds,
  release: seconds,
};
const BAND: Fields<Omit<Band, "frequency">> = { gainDb: number, q: number };
const bandType = oneOf("highpass", "lowpass", "lowshelf", "highshelf", "peaking");
const effectType = oneOf("reverb", "equalizer", "delay", "compressor");

function bandCommand(band: Band): Command {
  const type = bandType("a band's type", dictionary(band).type);
  return ["effect_band", type, number("frequency", band.frequency), ...numbersOf(BAND, band)];
}

export class InsertedEffect implements Effect {
  readonly id: number;
  readonly #connection: Connection;
  readonly #bus: number;
  readonly #type: EffectSettings["type"];
  #isRemoved = false;

  /** The first `set` inserts it. */
  constructor(connection: Connection, bus: number, type: EffectSettings["type"]) {
    effectType("an effect's type", type);
    this.id = connection.newId();
    this.#connection = connection;
    this.#bus = bus;
    this.#type = type;
  }

  set(settings: object): void {
    if (this.#isRemoved) throw new AulosError("invalid-state", "the effect has been removed");
    if (this.#type === "equalizer") {
      const { bands } = dictionary(settings) as EqualizerSettings;
      const commands = Array.from(bands ?? [], bandCommand);
      this.#connection.run(...commands, ["effect_equalizer", this.id, this.#bus, bands ? commands.length : NaN]);
    } else {
      const fields = { reverb: REVERB, delay: DELAY, compressor: COMPRESSOR }[this.#type];
      this.#connection.run([`effect_${this.#type}`, this.id, this.#bus, ...numbersOf<unknown>(fields, settings)]);
    }
  }

  remove(): void {
    if (!this.#isRemoved && !this.#connection.isClosed) this.#connection.run(["effect_remove", this.id]);
    this.#isRemoved = true;
  }
}
