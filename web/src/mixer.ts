/** What a mixer in an audio worklet and an offline one have in common. */

import { number, numbersOf, oneOf, seconds, vector, whole, type Fields } from "./arguments.js";
import { engineModule } from "./assets.js";
import { MixerBus, MixerGroup, OUTPUT } from "./bus.js";
import { Connection, type Transport } from "./connection.js";
import type { EffectSettings } from "./effect-types.js";
import type { InsertedEffect } from "./effect.js";
import type { Engine } from "./engine.js";
import { startEngine, type MixerSetup } from "./host.js";
import { Sounds } from "./sounds.js";
import { readSource } from "./sources.js";
import { PlayingTrack } from "./track.js";
import type * as api from "./types.js";

const LISTENER: Fields<api.ListenerSettings> = {
  position: vector,
  velocity: vector,
  forward: vector,
  up: vector,
  speedOfSound: number,
  dopplerFactor: number,
  metersPerUnit: number,
  smoothing: seconds,
};

export async function setupOf(options: api.OfflineMixerOptions, sampleRate: number): Promise<MixerSetup> {
  return {
    sampleRate: whole("sampleRate", sampleRate, 4000, 384_000),
    channels: whole("numberOfChannels", options.numberOfChannels ?? 2, 1, 8),
    quality: oneOf("fast", "good", "best")("quality", options.quality ?? "good"),
    module: await engineModule(),
  };
}

export async function newEngine(setup: MixerSetup): Promise<Engine> {
  return startEngine(await WebAssembly.instantiate(setup.module), setup);
}

export interface MixerParts {
  sampleRate: number;
  checker: Engine;
  transport: Transport;
  currentTime: () => number;
}

/**
 * Makes a mixer that is also a `Base`. Its class is made here since one base, `AudioWorkletNode`, is not in Node.
 * Only the maker gets the connection.
 */
export function newMixer<Arguments extends unknown[], Base extends EventTarget>(
  base: new (...baseArguments: Arguments) => Base,
  baseArguments: Arguments,
  { sampleRate, checker, transport, currentTime }: MixerParts,
): [api.Mixer & Base, Connection] {
  const connection = new Connection(checker, transport, (error) => {
    mixer.dispatchEvent(Object.assign(new Event("error"), { error, message: error.message }));
  });
  const [output, sounds] = [new MixerBus(connection, OUTPUT), new Sounds(connection)];

  class Mixer extends (base as unknown as new (...baseArguments: unknown[]) => EventTarget) implements api.Mixer {
    #hasHeadphones = false;
    #hasLimiter = false;
    #voiceBudget: number | null = null;

    get sampleRate(): number {
      return sampleRate;
    }

    get currentTime(): number {
      return currentTime();
    }

    get gain(): number {
      return output.gain;
    }

    set gain(gain: number) {
      output.gain = gain;
    }

    get headphones(): boolean {
      return this.#hasHeadphones;
    }

    set headphones(on: boolean) {
      // Setting the same again would start the ears afresh.
      if (on !== this.#hasHeadphones) connection.run(["mixer_headphones", on ? 1 : 0]);
      this.#hasHeadphones = on;
    }

    get limiter(): boolean {
      return this.#hasLimiter;
    }

    set limiter(on: boolean) {
      connection.run(["mixer_limiter", on ? 1 : 0]);
      this.#hasLimiter = on;
    }

    get voiceBudget(): number | null {
      return this.#voiceBudget;
    }

    set voiceBudget(voices: number | null) {
      connection.run(["mixer_voice_budget", voices === null ? NaN : whole("voiceBudget", voices)]);
      this.#voiceBudget = voices;
    }

    async load(source: api.SoundSource, options: api.LoadOptions = {}): Promise<api.Sound> {
      connection.checkOpen();
      return sounds.add(await readSource(source, options));
    }

    play(sound: api.Sound, options: api.PlayOptions = {}): api.Track {
      return new PlayingTrack(connection, sound, options);
    }

    createGroup(): api.Group {
      return new MixerGroup(connection);
    }

    setListener(settings: api.ListenerSettings): void {
      connection.run(["mixer_listener", ...numbersOf(LISTENER, settings)]);
    }

    glide(to: { gain: number }, over: number): void {
      output.glide(to, over);
    }

    addEffect(settings: EffectSettings): InsertedEffect {
      return output.addEffect(settings);
    }

    getLevels(): Promise<api.Levels> {
      return output.getLevels();
    }

    async getMemoryBytes(): Promise<number> {
      return (await connection.ask()).memoryBytes + checker.buffer.byteLength;
    }

    close(): Promise<void> {
      return connection.close();
    }
  }

  const mixer = new Mixer(...baseArguments);
  return [mixer as unknown as api.Mixer & Base, connection];
}
