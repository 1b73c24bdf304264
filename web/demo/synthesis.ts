/** What the scene's sounds are made from: sines, filtered noise, and a loop to put them in. */

import type { Samples } from "aulos";

export const SAMPLE_RATE = 48_000;
export const BEAT_SECONDS = 60 / 96;
export const LOOP_BEATS = 16;

/** The longest that rendering keeps the page's thread, give or take one note. */
const SLICE_MS = 10;

export interface Note {
  readonly beat: number;
  readonly gain: number;
  readonly samples: Float32Array;
}

export function hertzOf(midiNote: number): number {
  return 440 * 2 ** ((midiNote - 69) / 12);
}

export function silence(seconds: number): Float32Array {
  return new Float32Array(Math.round(seconds * SAMPLE_RATE));
}

/** Numbers from 0 to 1, the same on every visit. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return (): number => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    return state / 2 ** 32 + 0.5;
  };
}

/** Adds a sine that falls by a factor of e in each `decaySeconds`. A recurrence is far cheaper than `Math.sin`. */
export function addPartial(samples: Float32Array, hertz: number, gain: number, decaySeconds: number): void {
  const step = (2 * Math.PI * hertz) / SAMPLE_RATE;
  const radius = Math.exp(-1 / (decaySeconds * SAMPLE_RATE));
  const feedback = 2 * radius * Math.cos(step);
  // It is 120 dB down after 14 decays.
  const end = Math.min(samples.length, 14 * decaySeconds * SAMPLE_RATE);
  let current = 0;
  let next = gain * radius * Math.sin(step);
  for (let frame = 0; frame < end; frame++) {
    samples[frame] = (samples[frame] ?? 0) + current;
    const following = feedback * next - radius * radius * current;
    current = next;
    next = following;
  }
}

/** Noise that falls by 6 dB an octave below `lowHertz`, and by 12 above `highHertz`. */
export function noise(seconds: number, lowHertz: number, highHertz: number, random: () => number): Float32Array {
  const coefficient = (hertz: number): number => 1 - Math.exp((-2 * Math.PI * hertz) / SAMPLE_RATE);
  const [low, high] = [coefficient(lowHertz), coefficient(highHertz)];
  const samples = silence(seconds);
  let [once, twice, bass] = [0, 0, 0];
  for (let frame = 0; frame < samples.length; frame++) {
    once += high * (2 * random() - 1 - once);
    twice += high * (once - twice);
    bass += low * (twice - bass);
    samples[frame] = twice - bass;
  }
  return samples;
}

/** Makes the samples fall by a factor of e in each `seconds`. */
export function decay(samples: Float32Array, seconds: number): Float32Array {
  return samples.map((sample: number, frame: number): number => sample * Math.exp(-frame / (seconds * SAMPLE_RATE)));
}

/** Fades both ends in place, so that they do not click. Unrelated sounds that cross in such fades keep their power. */
export function fade(samples: Float32Array, inSeconds: number, outSeconds: number): Float32Array {
  const ramp = (seconds: number, first: number, direction: number): void => {
    const frames = Math.round(seconds * SAMPLE_RATE);
    for (let count = 0; count < frames; count++) {
      const frame = first + direction * count;
      samples[frame] = (samples[frame] ?? 0) * Math.sin(((Math.PI / 2) * count) / frames);
    }
  };
  ramp(inSeconds, 0, 1);
  ramp(outSeconds, samples.length - 1, -1);
  return samples;
}

/** What rings past the loop's end is added to its start, so the loop has no seam. */
function addNote(loop: Float32Array, { beat, gain, samples }: Note): void {
  let frame = Math.round(beat * BEAT_SECONDS * SAMPLE_RATE) % loop.length;
  for (let offset = 0; offset < samples.length; offset++) {
    loop[frame] = (loop[frame] ?? 0) + gain * (samples[offset] ?? 0);
    frame = frame + 1 === loop.length ? 0 : frame + 1;
  }
}

/** Mixes notes into a loop, and lets the page run in between. */
export async function renderLoop(notes: Iterable<Note>): Promise<Samples> {
  const loop = silence(LOOP_BEATS * BEAT_SECONDS);
  let sliceStart = performance.now();
  for (const note of notes) {
    addNote(loop, note);
    if (performance.now() - sliceStart > SLICE_MS) {
      await new Promise<void>((resolve: () => void): void => void setTimeout(resolve));
      sliceStart = performance.now();
    }
  }
  return { sampleRate: SAMPLE_RATE, channels: [loop] };
}
