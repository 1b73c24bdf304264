// The demo page in Chromium, used as a visitor would, and heard at a sound server's monitor.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { serve } from "../scripts/serve.js";
import { startDesktop, waitUntil } from "./support/desktop.js";
import { RATE, decibels, rms } from "./support/measure.js";
import { encode, target, temporaryFolder } from "./support/site.js";

const [server, desktop] = [await serve(join(target, "web-demo")), await startDesktop()];
after(() => Promise.all([desktop.close(), server.close()]));

const BLOCK_FRAMES = RATE / 100;
/** Longer than a change takes to reach the recording. */
const SETTLE_SECONDS = 0.4;
const SOURCE_GAIN = 0.8;
const PARTS = ["Melody", "Drums", "Chords", "Rain"];
const MARKUP = `<img src=x onerror="window.injected=1"><b>bold</b>`;

const folder = temporaryFolder();
function fileOf(name, graph, ...options) {
  return { name, mimeType: "audio/flac", buffer: readFileSync(encode(folder, "file.flac", graph, ...options)) };
}
const tone = fileOf("tone.flac", "aevalsrc=0.2*sin(2*PI*1000*t):d=1:s=48000");
/** Loud for 0.2 s, and then as long 12 dB softer. */
const steps = fileOf("steps.flac", "aevalsrc='if(lt(mod(t,0.4),0.2),0.2,0.05)*sin(2*PI*1000*t)':d=2:s=48000");
const tags = ["-metadata", `title=${MARKUP}`, "-metadata", `artist=${"W".repeat(5000)}`];
const hostile = fileOf(`${MARKUP}${"n".repeat(200)}.flac`, "sine=440:d=1", ...tags);
const bad = { name: `${MARKUP}.ogg`, mimeType: "audio/ogg", buffer: Buffer.from("This is not a sound.") };

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const slider = (page, name) => page.getByRole("slider", { name, exact: true });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}

/**
 * So many seconds of sound, once the last change has settled, in blocks of left and right. Silent blocks count for
 * nothing, so a busy machine makes this slower and leaves the result alone.
 */
async function listen(recorder, seconds = 0.2) {
  const skipped = Math.round((SETTLE_SECONDS * RATE) / BLOCK_FRAMES);
  const blocks = [];
  let frame = recorder.frames;
  await waitUntil("sound", () => {
    const planes = recorder.planes(frame);
    for (let end = BLOCK_FRAMES; end <= planes[0].length; end += BLOCK_FRAMES, frame += BLOCK_FRAMES) {
      const block = planes.map((plane) => plane.subarray(end - BLOCK_FRAMES, end));
      if (block.some((plane) => rms(plane) > 1e-5)) blocks.push(block);
    }
    return blocks.length >= skipped + (seconds * RATE) / BLOCK_FRAMES;
  });
  return blocks.slice(skipped);
}

/** In dBFS, of one channel. */
const levelOf = (blocks, channel) => median(blocks.map((block) => decibels(rms(block[channel]) + 1e-9)));
/** By how many decibels the right is the louder. */
const balanceOf = (blocks) => levelOf(blocks, 1) - levelOf(blocks, 0);

/** Of a tone in the left channel, which crosses zero twice in a cycle. */
function hertzOf(blocks) {
  const crossings = ([left]) => left.filter((sample, frame) => frame > 0 && sample < 0 !== left[frame - 1] < 0).length;
  return (median(blocks.map(crossings)) * RATE) / BLOCK_FRAMES / 2;
}

/** The usual time from one of `steps`' changes of level to the next. */
function stepSecondsOf(blocks) {
  const levels = blocks.map(([left]) => rms(left));
  const loud = levels.map((level) => level > Math.max(...levels) / 2);
  const edges = [...loud.keys()].filter((index) => index > 0 && loud[index] !== loud[index - 1]);
  return (median(edges.slice(1).map((edge, index) => edge - edges[index])) * BLOCK_FRAMES) / RATE;
}

async function choose(page, file) {
  await page.getByLabel("Choose a file").setInputFiles(file);
  await page.getByText(file.name).waitFor();
}

async function drop(page, { name, buffer }) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...buffer]],
  );
  await page.dispatchEvent("h1", "drop", { dataTransfer });
  await page.getByText(name).waitFor();
}

async function muteAllBut(page, heard) {
  for (const name of PARTS.filter((part) => part !== heard)) await page.getByRole("checkbox", { name }).press("Space");
}

/** Runs a test on a fresh page, which must log no error, and ask no other host for anything. */
function testPage(name, options, body) {
  test(name, async (test) => {
    const recorder = await desktop.record(test);
    const page = await desktop.open(test, "about:blank", options);
    page.on("request", (request) => request.url().includes(server.url) || page.problems.push(request.url()));
    await page.goto(server.url);
    await body(page, recorder);
    assert.deepEqual(page.problems, []);
  });
}

testPage("Play starts a scene that is heard, shown and moved, and Pause ends it", {}, async (page, recorder) => {
  const [canvas, rain] = [page.locator("canvas"), slider(page, "Rain")];
  const view = async () => [await canvas.evaluate((it) => it.toDataURL()), await rain.getAttribute("aria-valuetext")];
  const before = await view();
  assert.equal((await page.locator("body").ariaSnapshot()).match(/^ *- \w+ "[^"]*play/gim).length, 1);
  await press(page, "Play");
  const blocks = await listen(recorder, 1.2);
  for (const channel of [0, 1]) assertNear(levelOf(blocks, channel), -21, 5);
  assert.ok(blocks.flat().every((plane) => plane.every((sample) => Math.abs(sample) < 0.9)));
  await waitUntil("the picture and the orbit", async () => (await view()).every((it, index) => it !== before[index]));
  const meter = page.getByRole("meter", { name: "Left" });
  await waitUntil("the meter to rise", async () => Number(await meter.getAttribute("aria-valuenow")) > -26);

  await muteAllBut(page, "Rain");
  const drag = async (share) => {
    const [from, map] = [await rain.boundingBox(), await page.locator("#field").boundingBox()];
    await page.mouse.move(from.x + from.width / 2, from.y + from.height / 2);
    await page.mouse.down();
    await page.mouse.move(map.x + share * map.width, map.y + map.height / 2, { steps: 2 });
    await page.mouse.up();
  };
  await rain.focus();
  await drag(0.75);
  assert.equal(await rain.getAttribute("aria-valuetext"), "3.0 meters right");
  assert.ok(balanceOf(await listen(recorder)) > 20);
  for (let count = 0; count < 12; count++) await page.keyboard.press("ArrowLeft");
  assert.equal(await rain.getAttribute("aria-valuetext"), "3.0 meters left");
  assert.ok(balanceOf(await listen(recorder)) < -20);

  await press(page, "Pause");
  await waitUntil("silence", async () => (await recorder.next(0.2)).every((plane) => rms(plane) === 0));
  const paused = await view();
  assert.equal(rms((await recorder.next(0.2))[0]), 0);
  assert.deepEqual(await view(), paused);
  assert.equal(await meter.getAttribute("aria-valuetext"), "silent");
});

testPage("a file that is dropped before Play is heard, and each control reaches it", {}, async (page, recorder) => {
  await drop(page, tone);
  await muteAllBut(page, null);
  await slider(page, "Your sound").focus();
  for (const key of [...Array(7).fill("ArrowDown"), ...Array(6).fill("ArrowLeft")]) await page.keyboard.press(key);
  await press(page, "Play");
  const plain = await listen(recorder);
  assertNear(levelOf(plain, 0), decibels(SOURCE_GAIN * 0.2 * Math.SQRT1_2), 0.1);
  assertNear(hertzOf(plain), 1000, 50);
  assert.ok(balanceOf(plain) < -60);

  await slider(page, "Volume").fill("40");
  await slider(page, "Pitch").fill("12");
  const changed = await listen(recorder);
  assertNear(levelOf(changed, 0) - levelOf(plain, 0), decibels((40 / 80) ** 2), 0.5);
  assertNear(hertzOf(changed), 2000, 50);
  await slider(page, "Pitch").fill("0");

  // The far ear hears what the far speaker did not play.
  await page.getByLabel("Headphones").press("Space");
  assertNear(balanceOf(await listen(recorder)), -10, 8);
  await page.getByLabel("Headphones").press("Space");
  await page.getByRole("radio", { name: "Cave" }).press("Space");
  assert.ok(balanceOf(await listen(recorder)) > -40);
  await page.getByRole("radio", { name: "None" }).press("Space");

  await slider(page, "Tempo").fill("2");
  await choose(page, steps);
  const fast = await listen(recorder, 0.8);
  assertNear(stepSecondsOf(fast), 0.1, 0.03);
  assertNear(hertzOf(fast), 1000, 50);
  assert.ok(balanceOf(fast) < -60);
});

const phone = { viewport: { width: 360, height: 740 }, hasTouch: true, reducedMotion: "reduce" };
testPage("on a phone, names and tags stay text, and a bad file stops nothing", phone, async (page, recorder) => {
  const rainStyle = () => slider(page, "Rain").getAttribute("style");
  const before = await rainStyle();
  await page.getByRole("button", { name: "Play" }).tap();
  await choose(page, hostile);
  const [name, format, ...values] = await page.getByRole("definition").allTextContents();
  assert.deepEqual([name, format], [hostile.name, "FLAC, 44.1 kHz, mono, 1.0 s"]);
  assert.ok(values.includes(MARKUP) && values.includes(`${"W".repeat(1000)}…`));

  await muteAllBut(page, null);
  await choose(page, bad);
  assert.match(await page.getByRole("alert").filter({ hasText: bad.name }).textContent(), /\.ogg: \w+/);
  assertNear(hertzOf(await listen(recorder)), 440, 50);
  assert.equal(await page.locator("img, .file b").count(), 0);
  assert.equal(await page.evaluate(() => window.injected), undefined);

  // A finger takes the longest label as far right as it goes.
  const marker = slider(page, "Your sound");
  await marker.scrollIntoViewIfNeeded();
  const [{ x, y }, devtools] = [await marker.boundingBox(), await page.context().newCDPSession(page)];
  const touch = (type, ...touchPoints) => devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x: x + 22, y: y + 22 });
  await touch("touchMove", { x: 359, y: y + 105 });
  await touch("touchEnd");
  await waitUntil("the marker to follow", async () => (await marker.getAttribute("aria-valuenow")) === "6.0");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const small = await page.locator("button, input, .source").evaluateAll((controls) => {
    const boxes = controls.map((control) => (control.closest("label") ?? control).getBoundingClientRect());
    return boxes.filter(({ width, height }) => Math.min(width, height) < 43.9);
  });
  assert.deepEqual(small, []);
  assert.equal(await rainStyle(), before, "it orbits for one who wants less motion");
});

testPage("a browser with no audio worklets is told so", {}, async (page) => {
  const message = page.getByText("Aulos cannot run here");
  assert.ok(await message.isHidden());
  await page.addInitScript(() => delete window.AudioWorkletNode);
  await page.reload();
  await message.waitFor();
  assert.ok(await page.getByRole("button", { name: "Play" }).isDisabled());
});
