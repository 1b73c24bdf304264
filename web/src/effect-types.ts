/** The settings of effects. Those that are left out keep their defaults, or in `set` their values. */

export type ReverbPreset = "room" | "bathroom" | "hall" | "cathedral" | "cave" | "arena";

export interface ReverbSettings {
  type: "reverb";
  /** Gives all the other settings, which may then be overridden. The default is "hall". */
  preset?: ReverbPreset;
  /** The time in which the sound falls by 60 dB, from 0.1 to 30. */
  decay?: number;
  /** From 0 to 0.25. */
  preDelay?: number;
  /** From 0 to 1. */
  size?: number;
  /** From 0 to 1: how much sooner the treble dies. */
  damping?: number;
  /** From 0 to 4. */
  wet?: number;
  /** From 0 to 4. A group that is only sent to wants 0. */
  dry?: number;
}

export interface Band {
  type: "highpass" | "lowpass" | "lowshelf" | "highshelf" | "peaking";
  frequency: number;
  /** From -48 to 24. */
  gainDb?: number;
  /** From 0.1 to 40; the default is 0.707. */
  q?: number;
}

export interface EqualizerSettings {
  type: "equalizer";
  /** Up to eight. */
  bands?: readonly Band[];
}

export interface DelaySettings {
  type: "delay";
  /** From 0.001 to 2. */
  time?: number;
  /** From 0 to 0.99. */
  feedback?: number;
  wet?: number;
  dry?: number;
}

export interface CompressorSettings {
  type: "compressor";
  thresholdDb?: number;
  ratio?: number;
  kneeDb?: number;
  /** The most that it turns down. */
  rangeDb?: number;
  makeupDb?: number;
  attack?: number;
  release?: number;
}

export type EffectSettings = ReverbSettings | EqualizerSettings | DelaySettings | CompressorSettings;

/** An effect in a chain. It fades in and out, and glides to new settings in 30 ms. */
export interface Effect<Settings extends EffectSettings = EffectSettings> {
  set(settings: Omit<Settings, "type">): void;
  remove(): void;
}
