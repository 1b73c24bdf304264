/** Starts the page. Where the browser lacks something, Play stays disabled and index.html says why. */

import { acceptFiles } from "./file-panel.js";
import { Page } from "./page.js";

if ("WebAssembly" in window && "AudioWorkletNode" in window && isSecureContext) {
  acceptFiles(new Page());
}
