import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";

import { floatsOf, splitStereo } from "./measure.js";
import { target } from "./site.js";

/** Has the native mixer render a scene. Gives its planes, and how long that took. */
export function renderNatively(scene, seconds, { blockFrames = 512, file, profile = "debug" } = {}) {
  const program = join(target, profile, "examples", "native_scenes");
  const options = { maxBuffer: 2 ** 28, env: {} };
  const { status, error, stdout, stderr } = spawnSync(
    program,
    [scene, seconds, blockFrames].concat(file ?? []),
    options,
  );
  assert.equal(status, 0, String(error ?? stderr));
  return { planes: splitStereo(floatsOf(stdout)), ms: Number(stderr) };
}
