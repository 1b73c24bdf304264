// The mixer in Chromium, in real time, as a sound server's monitor hears it.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { serve } from "../scripts/serve.js";
import { startDesktop, waitUntil } from "./support/desktop.js";
import { rms } from "./support/measure.js";
import { encode, installSite, pageWith } from "./support/site.js";

const site = installSite();
const [server, desktop] = [await serve(site.folder), await startDesktop()];
after(() => Promise.all([desktop.close(), server.close()]));

encode(
  site.folder,
  "tones.flac",
  "aevalsrc=0.25*sin(2*PI*440*t)|0.25*sin(2*PI*660*t):d=1:s=44100",
  "-sample_fmt",
  "s32",
);
encode(site.folder, "long.mp3", "anoisesrc=d=180:r=44100", "-ac", "2", "-compression_level", "9");
site.write("bad.ogg", "OggS, and then nothing that makes sense");
// Playwright's own calls count as gestures, so the page starts by itself and tells how far it is.
site.write(
  "tones.html",
  pageWith(`import { createMixer } from "aulos";
    window.mixer = await createMixer();
    window.track = mixer.play(await mixer.load("tones.flac"), { loop: true });
    await mixer.getLevels();
    await fetch("tones.flac?ready=" + mixer.context.state);`),
);

async function startTones(test) {
  const recorder = await desktop.record(test);
  const page = await desktop.open(test, "about:blank");
  const [ready] = await Promise.all([page.waitForRequest(/ready=/), page.goto(`${server.url}tones.html`)]);
  assert.ok(ready.url().endsWith("suspended"), "the browser does not wait for a gesture");
  assert.equal(rms((await recorder.next(0.2))[0]), 0);
  await page.getByRole("button", { name: "Play" }).click();
  return { page, recorder, onset: await recorder.onset() };
}

test("sound begins at the first gesture, and has no gap while the page is blocked for a second", async (test) => {
  const { page, recorder, onset } = await startTones(test);
  await recorder.next(0.3);
  await page.evaluate(() => {
    for (const until = performance.now() + 1000; performance.now() < until;);
  });
  await recorder.next(0.3);
  recorder.expectTones(onset, [440, 660], 0.25);
  assert.deepEqual(page.problems, []);
});

test("loading a long file, short ones and bad ones does not interrupt what plays", async (test) => {
  const { page, recorder, onset } = await startTones(test);
  const outcomes = await page.evaluate(async () => {
    const outcomes = [];
    const note = (name) => (it) => outcomes.push([name, it.code ?? Math.round(it.duration)]);
    const load = (name) => window.mixer.load(name).then(note(name), note(name));
    await Promise.all(["long.mp3", "bad.ogg", "tones.flac"].map(load));
    return outcomes.sort();
  });
  await recorder.next(0.3);
  assert.deepEqual(outcomes, [
    ["bad.ogg", "unsupported"],
    ["long.mp3", 180],
    ["tones.flac", 1],
  ]);
  recorder.expectTones(onset, [440, 660], 0.25);
});

test("the first use of each feature, and many tracks that come and go, do not interrupt what plays", async (test) => {
  const { page, recorder, onset } = await startTones(test);
  await page.evaluate(async () => {
    const { mixer, track } = window;
    const group = mixer.createGroup();
    const briefly = (options) => mixer.play(track.sound, { group, end: 0.1, ...options }).finished;
    const crowd = () => Promise.all(Array.from({ length: 24 }, (_, x) => briefly({ position: [x, 0, 1] })));
    await briefly({ gain: 0 });
    group.gain = 0;
    await briefly({ gain: 0 });
    for (const type of ["reverb", "delay", "compressor"]) {
      group.addEffect({ type });
      await briefly();
    }
    await briefly({ tempo: 1.3, lowPass: 900 });
    await crowd();
    mixer.headphones = true;
    await crowd();
  });
  await recorder.next(0.3);
  recorder.expectTones(onset, [440, 660], 0.25);
});

test("a time on the context's clock is kept to the frame, also while many tracks play", async (test) => {
  const { page, recorder } = await startTones(test);
  await page.evaluate(() => {
    window.track.stop();
    return window.track.finished;
  });
  await recorder.next(0.3);
  const from = recorder.frames;
  await page.evaluate(async () => {
    const { mixer } = window;
    const { context, sampleRate } = mixer;
    const buffer = new AudioBuffer({ length: 1, sampleRate });
    buffer.getChannelData(0)[0] = 0.25;
    const click = await mixer.load(buffer);
    for (let track = 0; track < 24; track++) mixer.play(window.track.sound, { gain: 0, loop: true });
    await mixer.play(click, { gain: 0, when: mixer.currentTime + 0.1 }).finished;
    // The browser's own click and the mixer's add up only if they fall in one frame.
    const [when, source] = [Math.ceil(context.currentTime + 0.5), new AudioBufferSourceNode(context, { buffer })];
    source.connect(context.destination);
    source.start(when);
    await mixer.play(click, { when }).finished;
  });
  await recorder.next(0.3);
  assert.deepEqual(recorder.planes(from)[0].filter(Boolean), Float32Array.of(0.5));
});

test("the mixer is an AudioNode, whose sound goes through other nodes", async (test) => {
  const { page, recorder } = await startTones(test);
  const isNode = await page.evaluate(async () => {
    const { mixer } = window;
    mixer.disconnect();
    mixer.connect(new GainNode(mixer.context, { gain: 0.5 })).connect(mixer.context.destination);
    await mixer.play(await mixer.load(new AudioBuffer({ length: 24_000, sampleRate: 48_000 }))).finished;
    return mixer instanceof AudioNode;
  });
  await recorder.next(0.3);
  const from = recorder.frames;
  await recorder.next(0.6);
  assert.ok(isNode);
  recorder.expectTones(from, [440, 660], 0.125);
});

test("memory is flat over 100,000 fire-and-forget sounds, in the mixer and on the page", async (test) => {
  const { page } = await startTones(test);
  const devtools = await page.context().newCDPSession(page);
  const fire = async (count) => {
    const mixerBytes = await page.evaluate(async (count) => {
      const { mixer } = window;
      window.blip ??= await mixer.load({ sampleRate: 48_000, channels: [new Float32Array(64)] });
      for (let fired = 0; fired < count; fired += 500) {
        await Array.from({ length: 500 }, () => mixer.play(window.blip)).at(-1).finished;
      }
      return mixer.getMemoryBytes();
    }, count);
    await devtools.send("HeapProfiler.collectGarbage");
    return { mixerBytes, pageBytes: (await devtools.send("Runtime.getHeapUsage")).usedSize };
  };
  const [warm, later] = [await fire(10_000), await fire(100_000)];
  assert.equal(later.mixerBytes, warm.mixerBytes);
  assert.ok(later.pageBytes < warm.pageBytes + 300_000, `the page went from ${warm.pageBytes} to ${later.pageBytes}`);
});

test("closing the mixer silences it, and closes the context that it made", async (test) => {
  const { page, recorder } = await startTones(test);
  const states = await page.evaluate(async () => {
    await window.mixer.close();
    return [window.track.state, window.mixer.context.state];
  });
  assert.deepEqual(states, ["ended", "closed"]);
  await waitUntil("silence", async () => rms((await recorder.next(0.1))[0]) === 0);
  assert.deepEqual(page.problems, []);
});
