/** The scene's four parts: four bars over A minor, F, C and G, and rain. Pitches are MIDI note numbers. */

import type { Note } from "./synthesis.js";
import {
  BEAT_SECONDS,
  LOOP_BEATS,
  addPartial,
  decay,
  fade,
  hertzOf,
  noise,
  seededRandom,
  silence,
} from "./synthesis.js";

/** One entry for each half beat; 0 is a rest. */
const TUNE = [
  [69, 72, 76, 0, 81, 0, 79, 76],
  [77, 0, 72, 69, 0, 72, 76, 74],
  [72, 67, 76, 0, 79, 0, 76, 72],
  [74, 0, 71, 67, 0, 71, 74, 71],
].flat();

const CHORDS = [
  { bass: 45, upper: [57, 60, 64] },
  { bass: 41, upper: [57, 60, 65] },
  { bass: 48, upper: [55, 60, 64] },
  { bass: 43, upper: [55, 59, 62] },
];

/** A string that is plucked a fifth of the way along. Its higher partials die sooner. */
function pluck(pitch: number): Float32Array {
  const samples = silence(1.6);
  for (let partial = 1; partial <= 12; partial++) {
    const gain = Math.sin((Math.PI * partial) / 5) / partial ** 1.5;
    addPartial(samples, partial * hertzOf(pitch), gain, 0.5 / partial ** 0.8);
  }
  return fade(samples, 0.003, 0.4);
}

/** A held note. Each partial has a weaker twin, a little out of tune, which makes it shimmer. */
function pad(pitch: number): Float32Array {
  const samples = silence(4 * BEAT_SECONDS + 0.3);
  for (let partial = 1; partial <= 5; partial++) {
    addPartial(samples, partial * hertzOf(pitch), partial ** -1.6, 8);
    addPartial(samples, partial * hertzOf(pitch + 0.06), 0.3 * partial ** -1.6, 8);
  }
  return fade(samples, 0.15, 0.3);
}

/** A sine that drops from 140 Hz to 55 Hz, the key's A. */
function kick(): Float32Array {
  const samples = silence(0.4);
  const sweep = samples.map((_: number, frame: number): number => {
    const seconds = (0.4 * frame) / samples.length;
    return Math.sin(2 * Math.PI * (55 * seconds + 85 * 0.03 * (1 - Math.exp(-seconds / 0.03))));
  });
  return fade(decay(sweep, 0.1), 0.002, 0.1);
}

function snare(random: () => number): Float32Array {
  const samples = decay(noise(0.3, 700, 6000, random), 0.06);
  addPartial(samples, 220, 0.35, 0.04);
  addPartial(samples, 330, 0.2, 0.03);
  return fade(samples, 0.002, 0.08);
}

export function* melody(): Generator<Note> {
  for (const [step, pitch] of TUNE.entries()) {
    if (pitch !== 0) {
      yield { beat: step / 2, gain: step % 2 === 0 ? 0.42 : 0.32, samples: pluck(pitch) };
    }
  }
}

export function* chords(): Generator<Note> {
  for (const [bar, { bass, upper }] of CHORDS.entries()) {
    yield { beat: 4 * bar, gain: 0.11, samples: pad(bass) };
    for (const pitch of upper) {
      yield { beat: 4 * bar, gain: 0.06, samples: pad(pitch) };
    }
  }
}

export function* drums(): Generator<Note> {
  const random = seededRandom(1);
  const thump = kick();
  for (let beat = 0; beat < LOOP_BEATS; beat += 0.5) {
    const shaker = fade(decay(noise(0.15, 6000, 9000, random), 0.03), 0.004, 0.04);
    yield { beat, gain: beat % 1 === 0 ? 0.45 : 0.7, samples: shaker };
    if ([0, 2.5, 4, 5.5, 6].includes(beat % 8)) {
      yield { beat, gain: 0.5, samples: thump };
    }
    if (beat % 2 === 1) {
      yield { beat, gain: 0.55, samples: snare(random) };
    }
  }
}

/** A hiss, from overlapping gusts, and drops. Ears place it well, since it has every frequency. */
export function* rain(): Generator<Note> {
  const random = seededRandom(2);
  for (let beat = 0; beat < LOOP_BEATS; beat++) {
    const gust = fade(noise(2 * BEAT_SECONDS, 500, 4500, random), BEAT_SECONDS, BEAT_SECONDS);
    yield { beat, gain: 0.16 + 0.04 * random(), samples: gust };
  }
  for (let count = 0; count < 400; count++) {
    const drop = silence(0.03);
    addPartial(drop, 1500 * 5 ** random(), 1, 0.001 + 0.003 * random());
    yield { beat: LOOP_BEATS * random(), gain: 0.04 + 0.24 * random() ** 3, samples: fade(drop, 0.0005, 0.01) };
  }
}
