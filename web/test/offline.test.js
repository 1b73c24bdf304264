// Rendering offline, in Node and in an OfflineAudioContext, beside the native mixer.

import assert from "node:assert/strict";
import { copyFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { serve } from "../scripts/serve.js";
import { launchChromium, openPage } from "./support/desktop.js";
import { fitTone, floatsOf, largestDifference, rms } from "./support/measure.js";
import { renderNatively } from "./support/native.js";
import * as scenes from "./support/scenes.js";
import { encode, installSite } from "./support/site.js";

const SECONDS = 2;
const site = installSite();
const { createOfflineMixer } = await site.importInNode();
const [server, browser] = [await serve(site.folder), await launchChromium()];
const page = await openPage(browser, server.url);
after(() => Promise.all([browser.close(), server.close()]));

async function renderInChromium(scene, file) {
  const planes = await page.evaluate(
    async ([scene, seconds, file]) => {
      const context = new OfflineAudioContext(2, seconds * 48_000, 48_000);
      await window.scenes[scene](await window.aulos.createMixer({ context }), seconds, file);
      const rendered = await context.startRendering();
      return [0, 1].map((channel) => new Uint8Array(rendered.getChannelData(channel).slice().buffer));
    },
    [scene, SECONDS, file],
  );
  return planes.map(floatsOf);
}

async function expectNativeSamples(scene, name) {
  const file = name && join(site.folder, name);
  const mixer = await createOfflineMixer();
  await scenes[scene](mixer, SECONDS, file);
  const native = renderNatively(scene, SECONDS, { file }).planes;
  for (const [place, planes] of [
    ["Node", mixer.render(SECONDS)],
    ["Chromium", await renderInChromium(scene, name)],
  ]) {
    for (const channel of [0, 1]) {
      const difference = largestDifference(planes[channel], native[channel]);
      assert.ok(rms(native[channel]) > 0.005, "the scene is too quiet to tell anything");
      assert.ok(difference <= 1e-5, `${place} differs by ${difference} in channel ${channel}`);
    }
  }
}

for (const scene of ["moving", "headphones", "effects", "stretch"]) {
  test(`the scene "${scene}" has the native mixer's samples`, () => expectNativeSamples(scene));
}

for (const [name, ...options] of [
  ["16.wav"],
  ["24.wav", "-c:a", "pcm_s24le"],
  ["8.wav", "-c:a", "pcm_u8"],
  ["adpcm.wav", "-c:a", "adpcm_ms"],
  ["a.flac"],
  ["a.ogg", "-c:a", "libvorbis"],
  ["a.mp3"],
  ["a.opus"],
  ["a.aiff"],
  ["a.au"],
]) {
  test(`${name} plays with the native mixer's samples`, () => {
    encode(site.folder, name, "aevalsrc=0.4*sin(2000*t*t)|0.2*(random(0)-0.5):d=1.5:s=44100", ...options);
    return expectNativeSamples("file", name);
  });
}

test("a game's module plays with the native mixer's samples", () => {
  const folder = "/usr/share/games/circuslinux/data/music";
  copyFileSync(
    join(
      folder,
      readdirSync(folder)
        .sort()
        .find((name) => name.endsWith(".mod")),
    ),
    join(site.folder, "a.mod"),
  );
  return expectNativeSamples("file", "a.mod");
});

for (const [quality, limitDb] of [
  ["good", -96],
  ["best", -125],
]) {
  test(`a tone is resampled with noise below ${limitDb} dB at the quality "${quality}"`, async () => {
    const mixer = await createOfflineMixer({ quality });
    mixer.play(await mixer.load(scenes.tone(5000, 0.5)), { loop: true });
    const { amplitude, noiseDb } = fitTone(mixer.render(1.5)[0].subarray(1000), 5000);
    assert.ok(Math.abs(amplitude - 0.5) < 1e-3 && noiseDb < limitDb, `${amplitude}, ${noiseDb} dB`);
  });
}

test("commands that are given while an offline context is suspended take effect at that frame", async () => {
  const firstSound = await page.evaluate(async () => {
    const context = new OfflineAudioContext(2, 4096, 48_000);
    const mixer = await window.aulos.createMixer({ context });
    const click = await mixer.load({ sampleRate: 48_000, channels: [Float32Array.of(0.5)] });
    // So many would have the mixer render ahead.
    for (let track = 0; track < 64; track++) mixer.play(click, { gain: 0, loop: true });
    context.suspend(1152 / 48_000).then(() => {
      mixer.play(click);
      mixer.play(click, { when: mixer.currentTime + 1000 / 48_000 });
      return context.resume();
    });
    const samples = (await context.startRendering()).getChannelData(0);
    return [...samples.keys()].filter((frame) => samples[frame] !== 0);
  });
  assert.deepEqual(firstSound, [1152, 2152]);
  assert.deepEqual(page.problems, []);
});
