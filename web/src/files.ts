/** Gets the bytes of a file, in a browser or in Node. */

import { AulosError, messageOf } from "./errors.js";
import type { FileSource } from "./types.js";

const MAX_FILE_BYTES = 2 ** 30;

type Path = string | URL;

/** Asked for at run time, since a bundler would try to follow an import. */
interface NodeProcess {
  getBuiltinModule?(name: "node:fs"): { statSync(path: Path): { size: number }; openAsBlob(path: Path): Promise<Blob> };
}

function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw new AulosError("too-large", `the file has more than ${MAX_FILE_BYTES} bytes`);
}

/** It counts as it goes, since an address may be that of a radio station. */
async function readBody(response: Response): Promise<Blob> {
  if (!response.ok) throw new Error(`the server answered ${response.status} ${response.statusText}`.trim());
  const [reader, chunks] = [response.body?.getReader(), [] as Uint8Array<ArrayBuffer>[]];
  let bytes = 0;
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MAX_FILE_BYTES) await reader?.cancel();
    checkSize(bytes);
  }
  return new Blob(chunks);
}

async function open(address: string | URL): Promise<Blob> {
  const fs = (globalThis as { process?: NodeProcess }).process?.getBuiltinModule?.("node:fs");
  const text = String(address);
  if (!fs || /^(https?|data|blob):/i.test(text)) return readBody(await fetch(address));
  const path = text.startsWith("file:") ? new URL(text) : text;
  // This one says why a file cannot be opened.
  checkSize(fs.statSync(path).size);
  return fs.openAsBlob(path);
}

/** A caller's buffer is copied before this returns, and so is left as it was. */
export async function bytesOf(source: FileSource): Promise<Uint8Array<ArrayBuffer>> {
  if (ArrayBuffer.isView(source) || source instanceof ArrayBuffer) {
    checkSize(source.byteLength);
    const view = ArrayBuffer.isView(source) ? source : new DataView(source);
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
  }
  if (!(typeof source === "string" || source instanceof URL || source instanceof Blob)) {
    throw new TypeError("a file must be a URL, an ArrayBuffer, a typed array or a Blob");
  }
  try {
    const blob = source instanceof Blob ? source : await open(source);
    checkSize(blob.size);
    return new Uint8Array(await blob.arrayBuffer());
  } catch (cause) {
    throw cause instanceof AulosError ? cause : new AulosError("network", messageOf(cause), { cause });
  }
}
