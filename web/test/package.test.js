// The tarball, and the ways in which a page can get at it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { build, createServer } from "vite";

import { serve } from "../scripts/serve.js";
import { launchChromium, openPage } from "./support/desktop.js";
import { checkout, encode, installSite, pageWith, version } from "./support/site.js";

const site = installSite();
const installed = (name) => readFileSync(join(site.folder, "node_modules/aulos", name));
const browser = await launchChromium();
after(() => browser.close());

mkdirSync(join(site.folder, "public"));
for (const name of ["a.ogg", "a.opus"]) encode(join(site.folder, "public"), name, "sine=440:d=0.5");
const script = (folder) => `import { createMixer } from "aulos";
  window.peaks = (async () => {
    const context = new OfflineAudioContext(2, 24000, 48000);
    const mixer = await createMixer({ context });
    mixer.play(await mixer.load("${folder}a.ogg"), { pan: -1 });
    mixer.play(await mixer.load("${folder}a.opus"), { pan: 1 });
    const rendered = await context.startRendering();
    return [0, 1].map((channel) => Math.max(...rendered.getChannelData(channel).subarray(5000, 20000)));
  })();`;
const vite = { root: site.folder, base: "./", logLevel: "error", configFile: false };
site.write(
  "index.html",
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="./main.js"></script>`,
);
site.write("main.js", script("./"));

/** It takes the worklet, the worker and both modules. */
async function expectSound(url) {
  const page = await openPage(browser, url);
  await page.waitForFunction(() => "peaks" in window);
  const peaks = await page.evaluate(() => window.peaks);
  assert.ok(
    peaks.every((peak) => Math.abs(peak - 0.125) < 0.01),
    String(peaks),
  );
  assert.deepEqual(page.problems, []);
  await page.close();
}

test("it has the crate's version, and installs nothing else", () => {
  const manifest = JSON.parse(installed("package.json"));
  assert.deepEqual([manifest.name, manifest.version, manifest.private], ["aulos", version, undefined]);
  assert.deepEqual(
    Object.keys(manifest).filter((key) => /dependencies|scripts/i.test(key)),
    [],
  );
  assert.deepEqual(
    readdirSync(join(site.folder, "node_modules")).filter((name) => name[0] !== "."),
    ["aulos"],
  );
});

test("its modules import nothing, and the one with the mixer is under 500 KB gzipped", () => {
  for (const name of ["engine.wasm", "formats.wasm"]) {
    assert.deepEqual(WebAssembly.Module.imports(new WebAssembly.Module(installed(name))), []);
  }
  assert.ok(gzipSync(installed("engine.wasm")).length < 500_000);
});

test("the manual's examples compile against its types", () => {
  const blocks = readFileSync(join(checkout, "docs/web.md"), "utf8").matchAll(/```js\n(.*?)```/gs);
  const names = Array.from(blocks, ([, code], index) => (site.write(`${index}.ts`, code), `${index}.ts`));
  const options = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", "--lib", "es2022,dom"];
  assert.ok(names.length > 1);
  const tsc = join(checkout, "web/node_modules/.bin/tsc");
  execFileSync(tsc, [...options, ...names], { cwd: site.folder, stdio: "inherit" });
});

test("it works from a plain module script, also when the package is on another host", async (test) => {
  const server = await serve(site.folder);
  const otherHost = createHttpServer((request, response) => {
    const headers = { "access-control-allow-origin": "*", "content-type": "text/javascript" };
    response.writeHead(200, headers).end(installed(request.url));
  });
  await new Promise((resolve) => otherHost.listen(0, "127.0.0.1", resolve));
  test.after(() => [server.close(), otherHost.close().closeAllConnections()]);
  site.write("plain.html", pageWith(script("public/")));
  site.write("other.html", pageWith(script("public/"), `http://127.0.0.1:${otherHost.address().port}/index.js`));
  await expectSound(`${server.url}plain.html`);
  await expectSound(`${server.url}other.html`);
});

test("it works as Vite builds it, in a folder of a static host", async (test) => {
  await build(vite);
  const server = await serve(site.folder);
  test.after(server.close);
  await expectSound(`${server.url}dist/`);
});

test("it works under Vite's development server", async (test) => {
  const server = await createServer({
    ...vite,
    optimizeDeps: { entries: "index.html" },
    server: { host: "127.0.0.1" },
  });
  test.after(() => server.close());
  await server.listen();
  await expectSound(server.resolvedUrls.local[0]);
});
