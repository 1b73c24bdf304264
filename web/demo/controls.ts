/** The Play button, the switches and the sliders. */

import type { ReverbPreset } from "aulos";
import { byId } from "./dom.js";
import type { Settings } from "./scene.js";

/** The volume at which the gain is 1. */
const NORMAL_VOLUME = 80;

/** A slider that shows its value in words, also to a screen reader. */
function slider(id: string, describe: (value: number) => string): HTMLInputElement {
  const input = byId(id, HTMLInputElement);
  const show = (): void => {
    const text = describe(input.valueAsNumber);
    byId(`${id}-value`, HTMLElement).textContent = text;
    input.setAttribute("aria-valuetext", text);
  };
  input.addEventListener("input", show);
  // A browser may put back the values of the last visit.
  addEventListener("pageshow", show);
  show();
  return input;
}

function describePitch(semitones: number): string {
  const size = Math.abs(semitones);
  const sign = size === 0 ? "" : semitones < 0 ? "−" : "+";
  return `${sign}${String(size)} semitone${size === 1 ? "" : "s"}`;
}

/** Fires `change` when the user has changed a setting. */
export class Controls extends EventTarget {
  readonly #button = byId("start", HTMLButtonElement);
  readonly #headphones = byId("headphones", HTMLInputElement);
  readonly #rooms = byId("rooms", HTMLFieldSetElement);
  readonly #tempo = slider("tempo", (tempo: number): string => `${tempo.toFixed(2)}×`);
  readonly #pitch = slider("pitch", describePitch);
  readonly #volume = slider("volume", (percent: number): string => `${String(percent)}%`);
  #playing = false;

  constructor() {
    super();
    const changed = (): void => void this.dispatchEvent(new Event("change"));
    for (const control of [this.#headphones, this.#rooms, this.#tempo, this.#pitch, this.#volume]) {
      control.addEventListener("input", changed);
    }
    this.#button.addEventListener("click", (): void => {
      this.setPlaying(!this.#playing);
      changed();
    });
    this.#button.disabled = false;
  }

  get settings(): Settings {
    const room = this.#rooms.querySelector<HTMLInputElement>(":checked")?.value ?? "none";
    return {
      playing: this.#playing,
      headphones: this.#headphones.checked,
      room: room === "none" ? null : (room as ReverbPreset),
      tempo: this.#tempo.valueAsNumber,
      pitch: this.#pitch.valueAsNumber,
      // The square follows loudness better than a straight line does.
      gain: (this.#volume.valueAsNumber / NORMAL_VOLUME) ** 2,
    };
  }

  setPlaying(playing: boolean): void {
    this.#playing = playing;
    this.#button.textContent = playing ? "Pause" : "Play";
    this.#button.classList.toggle("playing", playing);
  }
}
