// usage: node wasi.js PROGRAM.wasm [ARGUMENT...]
// Runs a WASI program, with no files.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { WASI } from "node:wasi";

const wasi = new WASI({ version: "preview1", args: process.argv.slice(2), returnOnExit: true });
// What an old libc lacks. With one thread a mutex has nothing to do, and anything else must not be reached.
const standIn = (name) => () => (/^pthread_(mutex|cond)/.test(name) ? 0 : assert.fail(`${name} was called`));
const imports = { ...wasi.getImportObject(), env: new Proxy({}, { get: (_, name) => standIn(name) }) };
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), imports);
process.exitCode = wasi.start(instance);
