// A Rust program that plays through cpal's Web Audio host.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";

import { serve } from "../scripts/serve.js";
import { startDesktop, waitUntil } from "./support/desktop.js";
import { rms } from "./support/measure.js";
import { target } from "./support/site.js";

const [server, desktop] = [await serve(join(target, "web/rust-example")), await startDesktop()];
after(() => Promise.all([desktop.close(), server.close()]));

test("a mixer's track and a resampled stream are heard unbroken, stop, and can be played again", async (test) => {
  const page = await desktop.open(test, server.url);
  for (let round = 0; round < 2; round++) {
    const recorder = await desktop.record(test);
    await page.getByRole("button", { name: "Play" }).click();
    const onset = Math.max(await recorder.onset(0), await recorder.onset(1));
    await recorder.next(1);
    recorder.expectTones(onset, [440, 660], 0.25);
    await page.getByRole("button", { name: "Stop" }).click();
    await waitUntil("silence", async () => (await recorder.next(0.1)).every((plane) => rms(plane) === 0));
  }
  assert.deepEqual(page.problems, []);
});
