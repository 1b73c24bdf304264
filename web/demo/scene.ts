/** The scene's sound: what the page asks of the mixer. */

import { createMixer } from "aulos";
import type { Effect, Group, MixerNode, ReverbPreset, ReverbSettings, Sound, Track, Vector } from "aulos";
import type { Source } from "./source.js";

const FADE_SECONDS = 0.04;
/** A fade, and time for the audio thread to get to it. */
const DIP_MS = 120;
/** Nearer than this, a source gets no louder. */
const MIN_DISTANCE_METERS = 3;
/** Puts the scene at about -20 dBFS. */
const SOURCE_GAIN = 0.8;

export interface Settings {
  readonly playing: boolean;
  readonly headphones: boolean;
  readonly room: ReverbPreset | null;
  readonly tempo: number;
  readonly pitch: number;
  readonly gain: number;
}

function positionOf({ place }: Source): Vector {
  return [place.x, 0, place.z];
}

function gainOf({ muted }: Source): number {
  return muted ? 0 : SOURCE_GAIN;
}

/** One looping track for each source. The mixer follows `#settings`, late by at most one dip. */
export class Scene {
  readonly mixer: MixerNode;
  readonly #group: Group;
  readonly #tracks = new Map<Source, Track>();
  #settings: Settings = { playing: false, headphones: false, room: null, tempo: 1, pitch: 0, gain: 0 };
  #reverb: Effect<ReverbSettings> | null = null;
  #dipping = false;

  private constructor(mixer: MixerNode) {
    this.mixer = mixer;
    mixer.limiter = true;
    mixer.gain = 0;
    mixer.setListener({ position: [0, 0, 0] });
    this.#group = mixer.createGroup();
    this.#group.paused = true;
  }

  /** A paused scene with no sources. */
  static async create(context: AudioContext): Promise<Scene> {
    return new Scene(await createMixer({ context }));
  }

  /** Loops a sound at a source, and disposes of the one that was there. Sounds that are set together stay in step. */
  setSound(source: Source, sound: Sound): void {
    const { tempo, pitch } = this.#settings;
    const previous = this.#tracks.get(source);
    const track = this.mixer.play(sound, {
      position: positionOf(source),
      gain: gainOf(source),
      group: this.#group,
      emitter: { minDistance: MIN_DISTANCE_METERS },
      loop: true,
      fadeIn: 0.01,
      tempo,
      pitch,
    });
    this.#tracks.set(source, track);
    if (previous) {
      // A paused track would not get through a fade, and would keep its sound.
      previous.stop({ fadeOut: this.#group.paused ? 0 : FADE_SECONDS });
      previous.sound.dispose();
    } else {
      this.#follow(source);
    }
  }

  apply(settings: Settings): void {
    const previous = this.#settings;
    this.#settings = settings;
    if (settings.room !== previous.room) {
      this.#setRoom(settings.room);
    }
    if (settings.tempo !== previous.tempo || settings.pitch !== previous.pitch) {
      for (const track of this.#tracks.values()) {
        track.tempo = settings.tempo;
        track.pitch = settings.pitch;
      }
    }
    if (this.#dipping) {
      return;
    }
    // Pausing and switching headphones can click, so they wait for silence.
    if (!this.#group.paused && (!settings.playing || settings.headphones !== this.mixer.headphones)) {
      this.#dipping = true;
      this.mixer.glide({ gain: 0 }, FADE_SECONDS);
      setTimeout(this.#setOutput.bind(this), DIP_MS);
    } else {
      this.#setOutput();
    }
  }

  #follow(source: Source): void {
    source.addEventListener("move", (): void => {
      const track = this.#tracks.get(source);
      if (track) {
        track.position = positionOf(source);
      }
    });
    source.addEventListener("mute", (): void => {
      this.#tracks.get(source)?.glide({ gain: gainOf(source) }, FADE_SECONDS);
    });
  }

  #setOutput(): void {
    const { playing, headphones, gain } = this.#settings;
    this.#dipping = false;
    if (headphones !== this.mixer.headphones) {
      this.mixer.headphones = headphones;
    }
    this.#group.paused = !playing;
    this.mixer.glide({ gain: playing ? gain : 0 }, FADE_SECONDS);
  }

  /** Each room is a new effect: the old one fades out as it fades in. */
  #setRoom(preset: ReverbPreset | null): void {
    this.#reverb?.remove();
    this.#reverb = preset && this.#group.addEffect({ type: "reverb", preset });
  }
}
