// Scenes for a mixer, in a page or in Node. `web/wasm/examples/native_scenes.rs` has the same for the native one.

/** One second of a sine, which loops without a seam. */
export function tone(hertz, amplitude = 0.25, sampleRate = 44_100) {
  const sample = (_, frame) => amplitude * Math.sin((2 * Math.PI * hertz * frame) / sampleRate);
  return { sampleRate, channels: [Float32Array.from({ length: sampleRate }, sample)] };
}

/** One second at 44.1 kHz: three partials, which swell and fade four times. */
export function chord(hertz) {
  const sample = (_, frame) => {
    const turn = (2 * Math.PI * frame) / 44_100;
    const partials = Math.sin(turn * hertz) + 0.5 * Math.sin(turn * hertz * 2.5) + 0.25 * Math.sin(turn * hertz * 7);
    return 0.2 * partials * (1.2 + Math.sin(turn * 4));
  };
  return { sampleRate: 44_100, channels: [Float32Array.from({ length: 44_100 }, sample)] };
}

export const CHORDS = Array.from({ length: 8 }, (_, index) => 200 + 40 * index);

/** 64 voices that cross the listener's world, each at a pitch of its own. */
export const VOICES = Array.from({ length: 64 }, (_, index) => {
  const at = (angle, radius) => [radius * Math.cos(angle), 1, radius * Math.sin(angle)];
  return { chord: index % 8, playbackRate: 0.8 + index / 160, from: at(index, 6), to: at(index + 2.5, 4) };
});

export async function moving(mixer, seconds) {
  const sounds = await Promise.all(CHORDS.map((hertz) => mixer.load(chord(hertz))));
  for (const { chord, playbackRate, from, to } of VOICES) {
    mixer.play(sounds[chord], { gain: 0.1, playbackRate, position: from, loop: true }).glide({ position: to }, seconds);
  }
}

export async function headphones(mixer, seconds) {
  mixer.headphones = true;
  await moving(mixer, seconds);
}

export async function effects(mixer) {
  const [song, voice] = [await mixer.load(chord(220)), await mixer.load(chord(520))];
  const [music, speech, cave] = [mixer.createGroup(), mixer.createGroup(), mixer.createGroup()];
  cave.addEffect({ type: "reverb", preset: "cave", dry: 0, decay: 1.5 });
  const bands = [
    { type: "highpass", frequency: 120 },
    { type: "peaking", frequency: 900, gainDb: 6, q: 2 },
  ];
  music.addEffect({ type: "equalizer", bands });
  music.duckUnder(speech, 9);
  speech.addEffect({ type: "delay" });
  speech.setSend(cave, 0.5, 0);
  mixer.addEffect({ type: "compressor" });
  mixer.limiter = true;
  mixer
    .play(song, { group: music, pan: -0.25, loop: true, fadeIn: 0.1, loopStart: 0.25 })
    .glide({ playbackRate: 1.5 }, 1);
  mixer
    .play(voice, { gain: 0.8, group: speech, lowPass: 2000, when: 0.25, offset: 0.1 })
    .stop({ when: 0.75, fadeOut: 0.1 });
}

export async function stretch(mixer) {
  mixer.play(await mixer.load(chord(330)), { tempo: 0.8, pitch: 3, loop: true });
}

export async function file(mixer, _seconds, source) {
  mixer.play(await mixer.load(source));
}
