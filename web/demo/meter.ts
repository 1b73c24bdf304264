/** A level meter for one channel. */

import { byId, create } from "./dom.js";

const FLOOR_DB = -60;
const FALL_DB_PER_SECOND = 24;

/** Adds itself to the page. It rises at once and falls slowly, so that it can be read. */
export class Meter {
  readonly #peakBar = create("div", { class: "peak" });
  readonly #rmsBar = create("div", {});
  readonly #value = create("span", { class: "meter-value", "aria-hidden": "true" });
  readonly #bar: HTMLElement;
  #peakDb = FLOOR_DB;
  #rmsDb = FLOOR_DB;

  constructor(name: string) {
    const range = { "aria-valuemin": String(FLOOR_DB), "aria-valuemax": "0" };
    const attributes = { class: "meter-bar", role: "meter", "aria-label": `${name} level`, ...range };
    this.#bar = create("div", attributes, this.#peakBar, this.#rmsBar);
    const label = create("span", { "aria-hidden": "true" }, name);
    byId("meters", HTMLElement).append(create("div", { class: "meter" }, label, this.#bar, this.#value));
    this.clear();
  }

  /** Shows the levels of the last so many seconds, which are factors of full scale. */
  show(peak: number, rms: number, seconds: number): void {
    const follow = (shownDb: number, level: number): number =>
      Math.min(0, Math.max(FLOOR_DB, shownDb - FALL_DB_PER_SECOND * seconds, 20 * Math.log10(level)));
    this.#peakDb = follow(this.#peakDb, peak);
    this.#rmsDb = follow(this.#rmsDb, rms);
    this.#peakBar.style.transform = `scaleX(${String(1 - this.#peakDb / FLOOR_DB)})`;
    this.#rmsBar.style.transform = `scaleX(${String(1 - this.#rmsDb / FLOOR_DB)})`;
    const rounded = String(Math.round(this.#rmsDb));
    if (rounded !== this.#bar.getAttribute("aria-valuenow")) {
      const silent = rounded === String(FLOOR_DB);
      this.#value.textContent = silent ? "−∞" : rounded.replace("-", "−");
      this.#bar.setAttribute("aria-valuenow", rounded);
      this.#bar.setAttribute("aria-valuetext", silent ? "silent" : `${rounded} decibels`);
    }
  }

  clear(): void {
    this.show(0, 0, Infinity);
  }
}
