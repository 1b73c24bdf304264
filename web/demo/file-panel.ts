/** Takes the user's file, and shows what is in it. All that comes from a file is shown as text. */

import type { Sound } from "aulos";
import { byId, create, messageOf } from "./dom.js";

/** A tag can hold a whole picture, and laying that out would hold up the page. */
const MAX_TEXT_LENGTH = 1000;
const MAX_TAGS = 100;

export interface FileTarget {
  load(file: File): Promise<Sound>;
  /** Takes over the sound, unless it throws. */
  use(sound: Sound): void;
}

function shorten(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
}

function describeFormat({ format, sampleRate, numberOfChannels, duration }: Sound): string {
  const channels = ["mono", "stereo"][numberOfChannels - 1] ?? `${String(numberOfChannels)} channels`;
  return `${format}, ${String(sampleRate / 1000)} kHz, ${channels}, ${duration.toFixed(1)} s`;
}

function showDetails(file: File, sound: Sound): void {
  const tags = Object.entries(sound.tags);
  const rows = [["file", file.name], ["format", describeFormat(sound)], ...tags.slice(0, MAX_TAGS)];
  if (tags.length > MAX_TAGS) {
    rows.push(["…", `and ${String(tags.length - MAX_TAGS)} more`]);
  }
  const list = create("dl", {});
  for (const [name = "", value = ""] of rows) {
    list.append(create("dt", {}, shorten(name)), create("dd", {}, shorten(value)));
  }
  const details = byId("file-details", HTMLElement);
  details.replaceChildren(list);
  details.hidden = false;
}

function report(status: string, error: string): void {
  byId("file-status", HTMLElement).textContent = status;
  byId("file-error", HTMLElement).textContent = error;
}

/** Takes files that are dropped anywhere, since the browser would leave the page for one that missed. */
function onDrop(open: (file: File | undefined) => void): void {
  const highlight = (on: boolean): void => void document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event: DragEvent): void => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      highlight(true);
    }
  });
  addEventListener("dragleave", highlight.bind(null, false));
  addEventListener("drop", (event: DragEvent): void => {
    event.preventDefault();
    highlight(false);
    open(event.dataTransfer?.files[0]);
  });
}

/** Hands each file that is chosen or dropped to the target. Of files that load at once, the last one chosen wins. */
export function acceptFiles(target: FileTarget): void {
  let latest: File | undefined;
  const load = async (file: File): Promise<void> => {
    latest = file;
    report("Loading…", "");
    let unused: Sound | undefined;
    try {
      const sound = (unused = await target.load(file));
      if (file === latest) {
        target.use(sound);
        unused = undefined;
        showDetails(file, sound);
        report("It is on the map as “Your sound”.", "");
      }
    } catch (error) {
      if (file === latest) {
        report("", `Could not load ${shorten(file.name)}: ${shorten(messageOf(error))}`);
      }
    }
    unused?.dispose();
  };
  const open = (file: File | undefined): void => void (file && load(file));

  const input = byId("file", HTMLInputElement);
  input.addEventListener("change", (): void => {
    open(input.files?.[0]);
    // Or choosing the same file again would fire no event.
    input.value = "";
  });
  onDrop(open);
}
