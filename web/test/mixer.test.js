// What the calls of a mixer do, measured offline in Node.

import assert from "node:assert/strict";
import { test } from "node:test";

import { RATE, breaks, decibels, fitTone, largestDifference, rms } from "./support/measure.js";
import { tone } from "./support/scenes.js";
import { installSite } from "./support/site.js";

const { createOfflineMixer } = await installSite().importInNode();
const samples = (...values) => ({ sampleRate: RATE, channels: [Float32Array.from(values)] });

async function playingTone(options) {
  const mixer = await createOfflineMixer();
  const sound = await mixer.load(tone(1000, 0.25, RATE));
  return { mixer, sound, track: mixer.play(sound, { loop: true, ...options }) };
}

/** The amplitudes of the tone on the left and the right, once a change has settled. */
function heard(mixer, hertz = 1000) {
  mixer.render(0.3);
  return mixer.render(0.1).map((plane) => fitTone(plane, hertz).amplitude);
}

function assertNear(found, expected, tolerance = 1e-3) {
  const difference = largestDifference([found].flat(), [expected].flat());
  assert.ok(difference <= tolerance, `${found} is not ${expected}`);
}

test("when, offset, end and loops are exact to the frame", async () => {
  const mixer = await createOfflineMixer({ numberOfChannels: 1 });
  const sound = await mixer.load(samples(...[1, 2, 3, 4, 5].map((it) => it / 8)));
  mixer.render(7 / RATE);
  mixer.play(sound, { when: 9 / RATE, offset: 1 / RATE, end: 4 / RATE, loop: 2, loopStart: 2 / RATE });
  assert.deepEqual(
    Array.from(mixer.render(10 / RATE)[0], (it) => it * 8),
    [0, 0, 2, 3, 4, 3, 4, 3, 4, 0],
  );
  assert.equal(mixer.currentTime, 17 / RATE);
});

test("a track ends once, and then ignores calls", async () => {
  const { mixer, track } = await playingTone({ loop: false });
  let endings = 0;
  track.addEventListener("ended", () => endings++);
  mixer.render(0.5);
  assert.deepEqual([track.state, endings, await track.getOffset()], ["playing", 0, 0.5]);
  mixer.render(0.6);
  await track.finished;
  track.resume();
  track.seek(0);
  track.gain = 2;
  assert.deepEqual([rms(mixer.render(0.1)[0]), track.state, endings, await track.getOffset()], [0, "ended", 1, null]);
});

test("a track pauses, seeks and resumes, and can be stopped while paused or waiting", async () => {
  const { mixer, sound, track } = await playingTone();
  track.pause();
  track.seek(0.25);
  assert.deepEqual([rms(mixer.render(0.1)[0]), track.state, await track.getOffset()], [0, "paused", 0.25]);
  track.resume();
  assertNear(heard(mixer), [0.25, 0.25]);
  const waiting = mixer.play(sound, { when: 60 });
  track.pause();
  [track, waiting].forEach((it) => it.stop());
  mixer.render(0.05);
  assert.deepEqual([track.state, waiting.state], ["ended", "ended"]);
});

test("changes of gain, pan and place, and stopping, do not click", async () => {
  const { mixer, track } = await playingTone();
  mixer.render(0.01025);
  for (const change of [
    () => (track.gain = 0.3),
    () => (track.pan = 1),
    () => (track.position = [-2, 0, 0]),
    () => (track.position = [2, 0, 0]),
    () => (track.position = null),
    () => (mixer.gain = 2),
    () => track.stop(),
  ]) {
    const before = mixer.render(0.1);
    change();
    for (const [channel, plane] of mixer.render(0.1).entries()) {
      assert.deepEqual(breaks([...before[channel], ...plane], 1000, 2e-3), [], String(change));
    }
  }
});

test("pan, distance, the listener, cones and velocity are heard as their formulas say", async () => {
  const { mixer, track } = await playingTone({ pan: 0.5 });
  assertNear(heard(mixer), [0.125, 0.25]);
  track.position = [4, 0, 0];
  assertNear(heard(mixer), [0, 0.25 / 4]);
  mixer.setListener({ position: [2, 0, 0], forward: [0, 0, 1] });
  assertNear(heard(mixer), [0.25 / 2, 0]);
  track.setEmitter({ distanceModel: "linear", maxDistance: 5 });
  assertNear(heard(mixer), [0.25 * 0.75, 0]);
  track.setEmitter({ coneInnerDegrees: 30, coneOuterDegrees: 60, coneOuterGain: 0.5 });
  track.direction = [1, 0, 0];
  track.velocity = [100, 0, 0];
  mixer.setListener({ speedOfSound: 400 });
  assertNear(heard(mixer, 800), [0.25 * 0.75 * 0.5, 0]);
});

test("pitch and playback rate change the frequency, and tempo the length", async () => {
  const { mixer, track } = await playingTone({ playbackRate: 1.5 });
  assertNear(heard(mixer, 1500), [0.25, 0.25]);
  Object.assign(track, { playbackRate: 1, pitch: -12 });
  assertNear(heard(mixer, 500), [0.25, 0.25], 5e-3);
  const quick = await playingTone({ loop: false, tempo: 2 });
  assertNear(quick.mixer.render(1)[0].findLastIndex((sample) => Math.abs(sample) > 0.01) / RATE, 0.5, 0.002);
});

test("groups nest, send, pause and meter, and leave their tracks playing", async () => {
  const { mixer, track } = await playingTone();
  const [outer, inner, other] = [mixer.createGroup(), mixer.createGroup(), mixer.createGroup()];
  [track.group, inner.parent, inner.gain, outer.gain] = [inner, outer, 0.5, 0.5];
  track.setSend(other, 0.1);
  assertNear(heard(mixer), [0.0875, 0.0875]);
  assert.deepEqual(await inner.getLevels(), { peak: [0, 0], rms: [0, 0] });
  mixer.render(0.1);
  const levels = await inner.getLevels();
  assertNear([...levels.peak, ...levels.rms], [0.125, 0.125, 0.125 / Math.SQRT2, 0.125 / Math.SQRT2]);
  outer.paused = true;
  assertNear(heard(mixer), [0, 0]);
  [inner, other].forEach((group) => group.dispose());
  assertNear(heard(mixer), [0.25, 0.25]);
});

test("an effect keeps the settings that a change leaves out, and can be removed", async () => {
  const { mixer } = await playingTone();
  const equalizer = mixer.addEffect({ type: "equalizer", bands: [{ type: "peaking", frequency: 1000, gainDb: -6 }] });
  const delay = mixer.addEffect({ type: "delay", dry: 0.5, feedback: 0 });
  equalizer.set({});
  delay.set({ wet: 0 });
  assertNear(decibels(heard(mixer)[0] / 0.125), -6, 0.02);
  [equalizer, delay].forEach((effect) => effect.remove());
  assertNear(heard(mixer), [0.25, 0.25]);
  assert.throws(() => delay.set({ wet: 1 }), /the effect has been removed/);
});

test("under a budget of voices, the highest priority is heard", async () => {
  const { mixer, sound, track } = await playingTone({ pan: -1 });
  mixer.play(sound, { loop: true, pan: 1, gain: 0.5, priority: 1 });
  mixer.voiceBudget = 1;
  assertNear(heard(mixer), [0, 0.125]);
  track.priority = 2;
  assertNear(heard(mixer), [0.25, 0]);
});

test("a bad call throws at once with its cause, and changes nothing", async () => {
  const [{ mixer, sound, track }, untouched] = [await playingTone(), await playingTone()];
  const [group, gone, disposed] = [mixer.createGroup(), mixer.createGroup(), await mixer.load(samples(1))];
  [gone, disposed].forEach((it) => it.dispose());
  for (const [call, name, message] of [
    [() => (track.gain = -1), "RangeError", /gain must be .* not -1/],
    [() => (track.gain = NaN), "TypeError", /gain must be a number, not NaN/],
    [() => (track.gain = undefined), "TypeError", /not undefined/],
    [() => (track.tempo = 3), "RangeError", /0\.5 to 2, not 3/],
    [() => (track.position = [1, 2]), "TypeError", /position must be an array of x, y and z/],
    [() => (track.position = [Infinity, 0, 0]), "RangeError", /finite/],
    [() => track.glide({ gain: 0, playbackRate: 0 }, 1), "RangeError", /0\.01 to 100, not 0/],
    [() => track.seek(2), "RangeError", /past the end/],
    [() => track.stop({ fadeOut: -1 }), "RangeError", /fadeOut/],
    [() => (track.group = gone), "AulosError", /the group has been disposed of/],
    [() => (group.parent = group), "RangeError", /itself|cycle/],
    [() => mixer.play(sound, { gain: 0.5, offset: 5 }), "RangeError", /past the end/],
    [() => mixer.play(sound, { loop: 1.5 }), "RangeError", /whole number/],
    [() => mixer.play(disposed), "AulosError", /the sound has been disposed of/],
    [() => mixer.play(untouched.sound), "TypeError", /not a sound of this mixer/],
    [() => mixer.play(Promise.resolve(sound)), "TypeError", /await it first/],
    [() => mixer.addEffect({ type: "flanger" }), "TypeError", /one of reverb, .* not "flanger"/],
    [() => mixer.addEffect({ type: "reverb", decay: 100 }), "RangeError", /the reverb's decay/],
    [() => mixer.addEffect({ type: "equalizer", bands: [{ type: "lowpass", frequency: 1 }] }), "RangeError", /10/],
    [() => mixer.setListener({ position: [9, 0, 0], up: [0, 0, 1] }), "RangeError", /parallel/],
    [() => mixer.render(-1), "RangeError", /-1/],
  ]) {
    assert.throws(call, { name, message }, String(call));
  }
  assert.deepEqual([track.gain, track.tempo, track.position, track.group], [1, 1, null, null]);
  assert.deepEqual(mixer.render(0.1), untouched.mixer.render(0.1));
});

test("no number, however wild, stops the mixer or gives a sample that is not finite", async () => {
  const { mixer, sound } = await playingTone();
  const wild = [0, -0, 1e-320, 1e-30, 0.5, 1, -1, 2, 100, 2 ** 31, 2 ** 53, 1e30, 1e308, -1e308, Infinity];
  const names = "gain pan occlusion playbackRate tempo pitch lowPass priority when offset end loop loopStart fadeIn";
  let seed = 1;
  const pick = (list) => list[(seed = (seed * 48_271) % 2_147_483_647) % list.length];
  const [number, vector] = [() => pick(wild), () => [pick(wild), pick(wild), pick(wild)]];
  mixer.addEventListener("error", ({ error }) => assert.fail(error));
  for (let round = 0; round < 1500; round++) {
    let track;
    try {
      track = mixer.play(sound, { [pick(names.split(" "))]: number(), position: pick([null, vector()]) });
      pick([
        () => track.glide({ [pick(["gain", "pan", "playbackRate"])]: number() }, number()),
        () => track.stop({ when: number(), fadeOut: number() }),
        () => (track.velocity = vector()),
        () => track.setEmitter({ rolloff: number(), maxDistance: number() }),
        () => mixer.addEffect({ type: "delay", time: number() }).remove(),
      ])();
    } catch (error) {
      assert.ok(error instanceof RangeError, error);
    }
    assert.ok(mixer.render(0.002)[0].every(Number.isFinite), `round ${round}`);
    track?.stop({ fadeOut: 0 });
  }
});

test("memory is flat over 100,000 fire-and-forget sounds, and as sounds, groups and effects come and go", async () => {
  const mixer = await createOfflineMixer();
  const blip = await mixer.load({ sampleRate: 44_100, channels: [new Float32Array(200).fill(0.001)] });
  const sizes = [];
  for (let round = 0; round < 1000; round++) {
    const [group, sound] = [mixer.createGroup(), await mixer.load(samples(...new Float32Array(4000)))];
    const effects = [group, mixer].map((bus) => bus.addEffect({ type: "delay" }));
    const tracks = Array.from({ length: 100 }, (_, index) => mixer.play(blip, { group, position: [index, 0, 0] }));
    mixer.play(sound, { loop: true, tempo: 1.5 }).stop({ when: mixer.currentTime + 0.01 });
    sound.dispose();
    mixer.render(0.025);
    assert.ok(tracks.every((track) => track.state === "ended"));
    effects[1].remove();
    group.dispose();
    sizes.push(await mixer.getMemoryBytes());
  }
  assert.equal(sizes.at(-1), sizes[100]);
});

test("closing ends every track, and later calls say so", async () => {
  const { mixer, sound, track } = await playingTone();
  await mixer.close();
  await Promise.all([track.finished, mixer.close()]);
  sound.dispose();
  assert.throws(() => mixer.play(sound), { code: "invalid-state", message: "the mixer has been closed" });
  await assert.rejects(mixer.getLevels(), { code: "invalid-state" });
});
