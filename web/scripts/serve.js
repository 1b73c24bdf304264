// usage: node serve.js FOLDER [PORT]
// Serves a folder on this machine alone, as a plain static host would: with no special headers.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";

const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

async function answer(folder, request, response) {
  try {
    // A normalized path that begins with a slash cannot lead out of the folder.
    const path = normalize(decodeURIComponent(new URL(request.url, "http://localhost").pathname));
    const file = join(folder, path.endsWith("/") ? `${path}index.html` : path);
    const body = await readFile(file);
    response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" }).end(body);
  } catch {
    response.writeHead(404).end();
  }
}

/** Takes a free port if that one is in use, or is 0. */
export function serve(folder, port = 0) {
  const server = createServer((request, response) => answer(folder, request, response));
  const close = () => server.close().closeAllConnections();
  return new Promise((resolve, reject) => {
    server.once("error", (error) => (error.code === "EADDRINUSE" ? resolve(serve(folder)) : reject(error)));
    server.listen(port, "127.0.0.1", () => resolve({ url: `http://localhost:${server.address().port}/`, close }));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { url } = await serve(process.argv[2], Number(process.argv[3] ?? 0));
  console.log(`The page is at ${url}. Ctrl-C stops the server.`);
}
