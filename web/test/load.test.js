// Loading sounds, in Node.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { serve } from "../scripts/serve.js";
import { fitTone, rms } from "./support/measure.js";
import { tone } from "./support/scenes.js";
import { encode, installSite } from "./support/site.js";

const site = installSite();
const { AulosError, createOfflineMixer } = await site.importInNode();
const server = await serve(site.folder);
after(server.close);
const make = (name, ...options) => encode(site.folder, name, "sine=440:d=1:r=22050", ...options);

test("a path, a URL, a buffer, a view and a blob give the same sound, and are left as they were", async () => {
  const path = make("tagged.flac", "-metadata", "title=Ünï <b>", "-metadata", "artist=An artist");
  const [mixer, bytes] = [await createOfflineMixer(), new Uint8Array(readFileSync(path))];
  const view = Uint8Array.of(9, ...bytes, 9).subarray(1, -1);
  for (const source of [path, pathToFileURL(path), `${server.url}tagged.flac`, bytes.buffer, view, new Blob([bytes])]) {
    const sound = await mixer.load(source);
    const { duration, sampleRate, numberOfChannels, format, tags } = sound;
    assert.deepEqual([duration, sampleRate, numberOfChannels, format], [1, 22_050, 1, "FLAC"]);
    assert.deepEqual([tags.title, tags.artist], ["Ünï <b>", "An artist"]);
    mixer.play(sound);
    assert.ok(Math.abs(fitTone(mixer.render(1.1)[0].subarray(500, 40_000), 440).amplitude - 0.125) < 1e-3);
  }
  assert.deepEqual([bytes, view], [new Uint8Array(readFileSync(path)), bytes]);
});

test("a track that loops takes the file's loop points", async () => {
  const mixer = await createOfflineMixer();
  const sound = await mixer.load(make("loop.ogg", "-metadata", "LOOPSTART=2205", "-metadata", "LOOPEND=11025"));
  assert.deepEqual(sound.loop, { start: 0.1, end: 0.5 });
  const track = mixer.play(sound, { loop: true });
  mixer.render(1);
  assert.ok(Math.abs((await track.getOffset()) - 0.2) < 0.002);
});

test("MIDI plays with a SoundFont, and without one says that it needs it", async () => {
  const folder = "/usr/share/games/openttd/baseset/openmsx";
  const songs = readdirSync(folder)
    .filter((name) => name.endsWith(".mid"))
    .map((name) => readFileSync(join(folder, name)));
  const [song] = songs.sort((a, b) => a.length - b.length);
  const mixer = await createOfflineMixer();
  await assert.rejects(mixer.load(song), { code: "unsupported", message: /needs the option `soundFont`/ });
  mixer.play(await mixer.load(song, { soundFont: "/usr/share/sounds/sf2/TimGM6mb.sf2" }));
  assert.ok(rms(mixer.render(5)[0]) > 0.002);
});

test("a bad file rejects with its name and the cause", async () => {
  const mixer = await createOfflineMixer();
  const flac = readFileSync(make("a.flac"));
  const huge = Buffer.from(readFileSync(make("a.au")));
  for (const [source, code, message] of [
    [new ArrayBuffer(0), "malformed", /is empty/],
    [new File(["<html>Not found</html>"], "page.ogg"), "unsupported", /^cannot load page.ogg: unknown .*<html>/],
    [flac.subarray(0, 20), "malformed", /FLAC/],
    [make("a.m4a"), "unsupported", /a\.m4a: the file is MP4, which has no decoder here/],
    [`${server.url}missing.wav`, "network", /missing\.wav: the server answered 404/],
    [join(site.folder, "missing.wav"), "network", /missing\.wav: ENOENT/],
    [huge.fill(0xff, 20, 24), "unsupported", /channels/],
  ]) {
    await assert.rejects(mixer.load(source), (error) => {
      assert.match(error.message, message);
      assert.deepEqual([error instanceof AulosError, error.code, error.cause instanceof Error], [true, code, true]);
      return true;
    });
  }
  await assert.rejects(mixer.load(42), { name: "TypeError", message: /must be a URL/ });
  await assert.rejects(mixer.load({ sampleRate: 48_000, channels: [[0]] }), { message: /Float32Array/ });
  await assert.rejects(mixer.load({ sampleRate: 0, channels: [new Float32Array(1)] }), { message: /sampleRate/ });
});

test("damaged files load or reject, and the sound that plays is not disturbed", async () => {
  const [mixer, untouched] = [await createOfflineMixer(), await createOfflineMixer()];
  for (const each of [mixer, untouched]) each.play(await each.load(tone(440)), { loop: true });
  let [seed, rejected] = [7, 0];
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  for (const whole of ["b.wav", "b.flac", "b.ogg", "b.mp3", "b.opus"].map((name) => readFileSync(make(name)))) {
    for (let round = 0; round < 30; round++) {
      const file = new Uint8Array(whole.subarray(0, round % 3 ? whole.length : below(whole.length)));
      for (let hit = 0; hit < 6; hit++) file[below(round % 2 ? 100 : whole.length)] = below(256);
      const outcome = await mixer.load(file).catch((error) => error);
      if (outcome instanceof AulosError) rejected++;
      else outcome.dispose();
      assert.deepEqual(mixer.render(0.005), untouched.render(0.005));
    }
  }
  assert.ok(rejected > 10, `only ${rejected} were rejected`);
});
