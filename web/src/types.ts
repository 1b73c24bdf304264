/** The package's public types. Times are in seconds, and gains are plain factors. */

import type { Effect, EffectSettings, CompressorSettings } from "./effect-types.js";

/** x is to the right of the default listener, y above it and z behind it. */
export type Vector = readonly [x: number, y: number, z: number];

/** Samples that a program has made, in one array for each channel. */
export interface Samples {
  readonly sampleRate: number;
  readonly channels: readonly Float32Array[];
}

/** A file's address, or the file itself. In Node, an address may be a path. */
export type FileSource = string | URL | ArrayBuffer | ArrayBufferView | Blob;

export type SoundSource = FileSource | AudioBuffer | Samples;

export interface LoadOptions {
  /** The instruments for a MIDI file, in the SF2 format. */
  soundFont?: FileSource;
}

/** Decoded sound in a mixer's memory. Any number of tracks can play it at once. */
export interface Sound {
  readonly duration: number;
  readonly sampleRate: number;
  readonly numberOfChannels: number;
  /** Such as "VORBIS", or "RAW" for samples. */
  readonly format: string;
  /** The file's tags, under names such as `title` and `artist`. They are the file's own text, and not markup. */
  readonly tags: Readonly<Record<string, string>>;
  /** The file's own loop points, which a track that loops for ever takes as its defaults. */
  readonly loop: { readonly start: number; readonly end: number } | null;
  /** Frees its memory, once the tracks that play it have ended. Garbage collection does the same, later. */
  dispose(): void;
}

/** Each channel's level since the last reading, as a factor of full scale. */
export interface Levels {
  readonly peak: readonly number[];
  readonly rms: readonly number[];
}

/** Who hears the tracks that have a position. */
export interface ListenerSettings {
  position?: Vector;
  /** In units a second. */
  velocity?: Vector;
  forward?: Vector;
  up?: Vector;
  /** In units a second; 343.3 at first. */
  speedOfSound?: number;
  /** Scales all velocities. 0 turns the Doppler shift off. */
  dopplerFactor?: number;
  metersPerUnit?: number;
  /** The time in which a change of place is nine tenths heard; 0.03 at first. */
  smoothing?: number;
}

/** How a track with a position fades with distance and direction. */
export interface EmitterSettings {
  distanceModel?: "inverse" | "linear" | "exponential";
  minDistance?: number;
  maxDistance?: number;
  rolloff?: number;
  coneInnerDegrees?: number;
  coneOuterDegrees?: number;
  coneOuterGain?: number;
  /** From 0 to 10. At 1, 5 kHz loses 0.05 dB a meter. */
  airAbsorption?: number;
  /** Whether the track moves with the listener. */
  relative?: boolean;
}

/** What `play` can set from the start, and a track can change as it plays. */
export interface TrackSettings {
  gain: number;
  /** From -1, left, to 1, right. It turns the other side down, and applies while there is no position. */
  pan: number;
  /** A place in the listener's world. A track with one is made mono. */
  position: Vector | null;
  /** In units a second. It gives a Doppler shift, and does not move the track. */
  velocity: Vector;
  /** The axis of the emitter's cone. */
  direction: Vector;
  /** From 0 to 1: how much is between the track and the listener. */
  occlusion: number;
  /** Speed and pitch together, from 0.01 to 100. */
  playbackRate: number;
  /** Speed alone, from 0.5 to 2. */
  tempo: number;
  /** Pitch alone, from -12 to 12 semitones. */
  pitch: number;
  /** The frequency in hertz above which the track is muffled. */
  lowPass: number | null;
  /** Under a budget of voices, the highest are heard. */
  priority: number;
  group: Group | null;
}

export interface PlayOptions extends Partial<TrackSettings> {
  /** When to start, on the mixer's `currentTime`. A time that has passed means now. */
  when?: number;
  /** Where in the sound to start. */
  offset?: number;
  /** Where in the sound to end, or to loop back from. */
  end?: number;
  /** `true` for ever, or how many times to go back. */
  loop?: boolean | number;
  /** Where in the sound to loop back to. */
  loopStart?: number;
  fadeIn?: number;
  emitter?: EmitterSettings;
}

export interface StopOptions {
  /** When the fade begins, on the mixer's `currentTime`. */
  when?: number;
  /** 0.01 unless it is given, so that the sound does not click. */
  fadeOut?: number;
}

/**
 * One playing of a sound. It fires `ended` at its end or after `stop`, and from then on ignores all calls.
 *
 * A new gain, pan or playback rate is reached in 10 ms. Each property reads as it was last set.
 */
export interface Track extends EventTarget, TrackSettings {
  readonly sound: Sound;
  readonly state: "playing" | "paused" | "ended";
  /** Resolves when `ended` fires. */
  readonly finished: Promise<void>;
  /** Moves these settings to new values over a time. */
  glide(to: Partial<Pick<TrackSettings, "gain" | "pan" | "position" | "playbackRate">>, seconds: number): void;
  /** Changes the settings that are given. */
  setEmitter(settings: EmitterSettings): void;
  /** Adds the track's sound to a group too. A level of 0 ends that. */
  setSend(to: Group, level: number, seconds?: number): void;
  pause(): void;
  resume(): void;
  seek(seconds: number): void;
  stop(options?: StopOptions): void;
  /** The place in the sound that is mixed next, or `null` once the track has ended. */
  getOffset(): Promise<number | null>;
}

/** A sum of tracks: a group's, or the whole mixer's. */
export interface Bus {
  /** A new gain is reached in 10 ms. */
  gain: number;
  glide(to: { gain: number }, seconds: number): void;
  /** Adds an effect after those that are there. */
  addEffect<Settings extends EffectSettings>(
    settings: Settings,
  ): Effect<Extract<EffectSettings, { type: Settings["type"] }>>;
  /** The first call starts the meter, and gives zeros. */
  getLevels(): Promise<Levels>;
}

/** Tracks and other groups, with one gain, pause, meter and chain of effects. */
export interface Group extends Bus {
  parent: Group | null;
  /** Holds every track in and below it. */
  paused: boolean;
  /** Adds the group's sound to another too. A level of 0 ends that. */
  setSend(to: Group, level: number, seconds?: number): void;
  /** Turns this group down by so many decibels while another sounds. */
  duckUnder(other: Group, decibels: number): Effect<CompressorSettings>;
  /** Leaves its tracks and groups playing, in no group. */
  dispose(): void;
}

/**
 * Plays sounds. A call with a bad value throws at once, and changes nothing. Calls that are made without an `await`
 * between them take effect in the same frame. It fires `error`, with an `error` property, if its audio thread fails.
 */
export interface Mixer extends EventTarget, Bus {
  readonly sampleRate: number;
  /** The clock that `when` refers to: the audio context's, or the time that has been rendered. */
  readonly currentTime: number;
  /** Whether tracks with a position are rendered for headphones. The mixer must be stereo. */
  headphones: boolean;
  /** Whether the output is turned down where it would clip. That delays it by 5 ms. */
  limiter: boolean;
  /** How many tracks are rendered at most. The others go on unheard. */
  voiceBudget: number | null;
  /** Fetches and decodes a file, or copies samples, without holding up the page or the sound. */
  load(source: SoundSource, options?: LoadOptions): Promise<Sound>;
  play(sound: Sound, options?: PlayOptions): Track;
  createGroup(): Group;
  /** Changes the settings that are given. */
  setListener(settings: ListenerSettings): void;
  /** The memory that the mixer has taken, its sounds included. What is freed is used again, and not given back. */
  getMemoryBytes(): Promise<number>;
  /** Ends all tracks and frees everything. It closes the audio context if the mixer made that. */
  close(): Promise<void>;
}

/** A mixer in an audio worklet. It has one output and no input. */
export interface MixerNode extends Mixer, Omit<AudioNode, keyof EventTarget> {}

/** A mixer that needs no Web Audio, and renders on the calling thread. */
export interface OfflineMixer extends Mixer {
  /** The next stretch of sound, in one array for each channel. */
  render(seconds: number): Float32Array[];
}

export interface OutputOptions {
  /** From 1 to 8; the default is 2. */
  numberOfChannels?: number;
  /** The resampler's; the default is "good". */
  quality?: "fast" | "good" | "best";
}

export interface MixerOptions extends OutputOptions {
  /** Without one, the mixer makes its own. */
  context?: BaseAudioContext;
  /** What to connect to: the context's destination unless it is given, or with `null` nothing. */
  destination?: AudioNode | null;
}

export interface OfflineMixerOptions extends OutputOptions {
  /** The default is 48,000. */
  sampleRate?: number;
}
