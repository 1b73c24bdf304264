/** One playing of a sound. */

import * as check from "./arguments.js";
import { SMOOTHING_SECONDS, type Fields } from "./arguments.js";
import { groupId, sendNumbers } from "./bus.js";
import type { Connection } from "./connection.js";
import type { Command } from "./engine.js";
import type { EmitterSettings, Group, PlayOptions, Sound, StopOptions, Track, TrackSettings, Vector } from "./types.js";

const DEFAULTS: Readonly<TrackSettings> = {
  gain: 1,
  pan: 0,
  position: null,
  velocity: Object.freeze([0, 0, 0] as const),
  direction: Object.freeze([0, 0, 0] as const),
  occlusion: 0,
  playbackRate: 1,
  tempo: 1,
  pitch: 0,
  lowPass: null,
  priority: 0,
  group: null,
};
const NAMES = Object.keys(DEFAULTS) as (keyof TrackSettings)[];

const EMITTER: Fields<EmitterSettings> = {
  distanceModel: check.oneOf("inverse", "linear", "exponential"),
  minDistance: check.number,
  maxDistance: check.number,
  rolloff: check.number,
  coneInnerDegrees: check.number,
  coneOuterDegrees: check.number,
  coneOuterGain: check.number,
  airAbsorption: check.number,
  relative: check.flag,
};

/** A copy that the caller cannot change, or throws if the value is of the wrong kind. */
function checked(name: keyof TrackSettings, value: unknown): unknown {
  if (name === "group" || (value === null && DEFAULTS[name] === null)) return value;
  if (name === "position" || name === "velocity" || name === "direction")
    return Object.freeze(check.vector(name, value));
  if (name === "priority") return check.whole(name, value, -(2 ** 31));
  return name === "pan" ? check.within(name, value, -1, 1) : check.number(name, value);
}

/** The arguments of `track_play`. */
function playNumbers(sound: Sound, options: PlayOptions): number[] {
  const loops = options.loop === true ? Infinity : options.loop || 0;
  // A track that went round a few times would stop at the loop's end, and lose what follows it.
  const own = loops === Infinity ? sound.loop : null;
  const { when, offset = 0, end = own?.end, loopStart = own?.start ?? 0, fadeIn = 0, priority = 0 } = options;
  return [
    when === undefined ? NaN : check.seconds("when", when),
    check.seconds("offset", offset),
    end === undefined ? NaN : check.seconds("end", end),
    loops === Infinity ? loops : check.whole("loop", loops),
    check.seconds("loopStart", loopStart),
    check.seconds("fadeIn", fadeIn),
    priority,
  ];
}

export class PlayingTrack extends EventTarget implements Track {
  declare gain: number;
  declare pan: number;
  declare position: Vector | null;
  declare velocity: Vector;
  declare direction: Vector;
  declare occlusion: number;
  declare playbackRate: number;
  declare tempo: number;
  declare pitch: number;
  declare lowPass: number | null;
  declare priority: number;
  declare group: Group | null;

  static {
    for (const name of NAMES) {
      Object.defineProperty(this.prototype, name, {
        get(this: PlayingTrack): unknown {
          return this.#settings[name];
        },
        set(this: PlayingTrack, value: unknown): void {
          // The listener smooths a move by itself.
          const isMove = name === "position" && value !== null && this.position !== null;
          this.#change({ [name]: checked(name, value) }, isMove ? 0 : SMOOTHING_SECONDS);
        },
      });
    }
  }

  readonly sound: Sound;
  readonly #connection: Connection;
  readonly #id: number;
  #settings = DEFAULTS;
  #state: Track["state"] = "playing";
  #finished: Promise<void> | undefined;

  constructor(connection: Connection, sound: Sound, options: PlayOptions) {
    super();
    this.sound = sound;
    this.#connection = connection;
    const id = (this.#id = connection.newId());
    const first: Command[] = [["track_create", id, connection.idOf(sound, "sound")]];
    if (check.dictionary(options).emitter) first.push(this.#emitterCommand(options.emitter ?? {}));
    try {
      this.#change(options, 0, first, [["track_play", id, ...playNumbers(sound, options)]]);
    } catch (error) {
      connection.checker.call("track_free", id);
      throw error;
    }
    connection.tracks.set(id, () => {
      this.#state = "ended";
      this.dispatchEvent(new Event("ended"));
    });
  }

  get state(): Track["state"] {
    return this.#state;
  }

  get finished(): Promise<void> {
    return (this.#finished ??= new Promise((resolve) => {
      if (this.#state === "ended") resolve();
      else this.addEventListener("ended", () => resolve(), { once: true });
    }));
  }

  glide(to: Partial<TrackSettings>, over: number): void {
    this.#change(check.dictionary(to), check.seconds("a glide", over));
  }

  setEmitter(settings: EmitterSettings): void {
    this.#run(this.#emitterCommand(settings));
  }

  setSend(to: Group, level: number, over?: number): void {
    this.#run(["track_send", this.#id, ...sendNumbers(this.#connection, to, level, over)]);
  }

  pause(): void {
    this.#run(["track_pause", this.#id, 1]);
    if (this.#state === "playing") this.#state = "paused";
  }

  resume(): void {
    this.#run(["track_pause", this.#id, 0]);
    if (this.#state === "paused") this.#state = "playing";
  }

  seek(to: number): void {
    this.#run(["track_seek", this.#id, check.seconds("a place to seek to", to)]);
  }

  stop(options: StopOptions = {}): void {
    const { when = 0, fadeOut = SMOOTHING_SECONDS } = check.dictionary(options);
    this.#run(["track_stop", this.#id, check.seconds("when", when), check.seconds("fadeOut", fadeOut)]);
  }

  async getOffset(): Promise<number | null> {
    if (this.#state === "ended") return null;
    return (await this.#connection.ask(["track_offset", this.#id])).numbers[0] ?? null;
  }

  #run(...commands: Command[]): void {
    if (this.#state !== "ended") this.#connection.run(...commands);
  }

  #emitterCommand(settings: EmitterSettings): Command {
    return ["track_emitter", this.#id, ...check.numbersOf(EMITTER, settings)];
  }

  #change(changes: Partial<TrackSettings>, over: number, first: Command[] = [], last: Command[] = []): void {
    const names = NAMES.filter((name) => changes[name] !== undefined);
    const settings = { ...this.#settings };
    for (const name of names) Object.assign(settings, { [name]: checked(name, changes[name]) });
    // A pan is only kept for later while there is a position.
    const heard = names.filter((name) => name !== "pan" || settings.position === null);
    this.#run(...first, ...heard.map((name) => this.#command(name, settings, over)), ...last);
    this.#settings = settings;
  }

  #command(name: keyof TrackSettings, settings: TrackSettings, over: number): Command {
    const id = this.#id;
    switch (name) {
      case "gain":
        return ["track_gain", id, settings.gain, over];
      case "playbackRate":
        return ["track_playback_rate", id, settings.playbackRate, over];
      case "pan":
      case "position":
        if (settings.position === null) return ["track_pan", id, settings.pan, over];
        return ["track_position", id, ...settings.position, over];
      case "velocity":
      case "direction":
        return [`track_${name}`, id, ...settings[name]];
      case "lowPass":
        return ["track_low_pass", id, settings.lowPass ?? NaN];
      case "group":
        return ["track_group", id, groupId(this.#connection, settings.group)];
      default:
        return [`track_${name}`, id, settings[name]];
    }
  }
}
