// The built package, installed as a user would: from its tarball, into a folder outside the checkout.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const checkout = fileURLToPath(new URL("../../..", import.meta.url));
export const target = resolve(checkout, process.env.CARGO_TARGET_DIR ?? "target");
export const version = /^version = "(.*)"/m.exec(readFileSync(join(checkout, "Cargo.toml"), "utf8"))[1];

/** A folder that is removed when the process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "aulos-web-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A page that imports the package by its name, has a button, and runs `script`. */
export function pageWith(script, entry = "/node_modules/aulos/index.js") {
  return `<!doctype html><link rel="icon" href="data:,"><button>Play</button>
    <script type="importmap">{ "imports": { "aulos": "${entry}" } }</script>
    <script type="module">${script}</script>`;
}

/** Its index.html has the package as `aulos`, and the scenes as `scenes`. */
export function installSite() {
  const folder = temporaryFolder();
  const write = (name, content) => writeFileSync(join(folder, name), content);
  write("package.json", `{ "type": "module" }`);
  const tarball = join(target, `aulos-${version}.tgz`);
  execFileSync("npm", ["install", "--offline", "--no-audit", "--no-fund", tarball], { cwd: folder });
  copyFileSync(new URL("scenes.js", import.meta.url), join(folder, "scenes.js"));
  write("entry.js", `export * from "aulos";`);
  write(
    "index.html",
    pageWith(`import * as aulos from "aulos"; import * as scenes from "./scenes.js";
      Object.assign(window, { aulos, scenes });`),
  );
  return { folder, write, importInNode: () => import(pathToFileURL(join(folder, "entry.js"))) };
}

/** Has ffmpeg make a file from a filter graph, such as `sine=440:d=1`, and gives its path. */
export function encode(folder, name, graph, ...options) {
  const path = join(folder, name);
  execFileSync("ffmpeg", ["-v", "error", "-y", "-f", "lavfi", "-i", graph, ...options, path]);
  return path;
}
