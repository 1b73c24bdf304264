/** The package's other files. Bundlers find and copy them by the `new URL(…, import.meta.url)` around each name. */

import { AulosError, messageOf } from "./errors.js";
import { bytesOf } from "./files.js";

/** Before version 8, Vite's development server moves this script away from its files. */
function beside(url: URL): URL {
  return new URL(url.href.replace(/\/node_modules\/\.vite\/deps\/(?=[^/]*$)/, "/node_modules/aulos/"));
}

/** Does the work once, or again after it has failed. */
function once<T>(url: () => URL, work: (url: URL) => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () =>
    (result ??= work(beside(url())).catch((cause: unknown) => {
      result = undefined;
      const code = cause instanceof AulosError ? cause.code : "unsupported";
      throw new AulosError(code, `cannot load ${url().href}: ${messageOf(cause)}`, { cause });
    }));
}

/** Not `compileStreaming`, which needs the server to know the type of a .wasm file. */
async function compile(url: URL): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await bytesOf(url));
}

/** A worker's script must be of the page's origin, which one on another host or inlined by a bundler is not. */
async function sameOrigin(url: URL): Promise<string> {
  if (url.origin === location.origin) return url.href;
  return URL.createObjectURL(new Blob([await bytesOf(url)], { type: "text/javascript" }));
}

export const engineModule = once(() => new URL("./engine.wasm", import.meta.url), compile);
export const formatsModule = once(() => new URL("./formats.wasm", import.meta.url), compile);
export const workerUrl = once(() => new URL("./decoder.js", import.meta.url), sameOrigin);

export function processorUrl(): URL {
  return beside(new URL("./processor.js", import.meta.url));
}
