/** A source on the page: its marker on the map, and the checkbox that mutes it. */

import { byId, create, createIcon } from "./dom.js";
import type { Place } from "./place.js";
import { MAP_RADIUS_METERS, describe, keepOnMap, rotate } from "./place.js";

const KEY_STEP_METERS = 0.5;
const ORBIT_SECONDS = 14;
const KEY_DIRECTIONS: Readonly<Partial<Record<string, Place>>> = {
  ArrowLeft: { x: -1, z: 0 },
  ArrowRight: { x: 1, z: 0 },
  ArrowUp: { x: 0, z: -1 },
  ArrowDown: { x: 0, z: 1 },
};

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export interface SourceOptions {
  readonly name: string;
  /** The style sheet's variable for its colour. */
  readonly colour: string;
  /** An SVG path, in a square of 24 units. */
  readonly icon: string;
  readonly place: Place;
  /** Whether it circles the listener until it is touched. */
  readonly orbits?: boolean;
}

/** Adds itself to the page, and fires `move` when its place changes, and `mute` when `muted` does. */
export class Source extends EventTarget {
  readonly #field = byId("field", HTMLElement);
  readonly #checkbox = create("input", { type: "checkbox", checked: "" });
  readonly #marker: HTMLElement;
  #place: Place;
  #orbits: boolean;
  /** During a drag, from the pointer to the marker's middle, so that the marker does not jump when it is grabbed. */
  #grabOffset: Place = { x: 0, z: 0 };

  constructor({ name, colour, icon, place, orbits = false }: SourceOptions) {
    super();
    this.#place = place;
    this.#orbits = orbits;
    const style = `--colour: var(${colour})`;
    // ARIA has no role for two axes. Screen readers pass the arrow keys to a slider, and read out its new text.
    const slider = {
      role: "slider",
      "aria-label": name,
      "aria-describedby": "map-help",
      "aria-valuemin": String(-MAP_RADIUS_METERS),
      "aria-valuemax": String(MAP_RADIUS_METERS),
    };
    const face = [createIcon(icon), create("span", {}, name)];
    this.#marker = create("div", { class: "source", tabindex: "0", style, ...slider }, ...face);
    this.#marker.addEventListener("focus", (): void => {
      this.#orbits = false;
    });
    this.#marker.addEventListener("keydown", this.#step.bind(this));
    this.#marker.addEventListener("pointerdown", this.#grab.bind(this));
    this.#marker.addEventListener("pointermove", this.#drag.bind(this));
    this.#checkbox.addEventListener("change", this.#followCheckbox.bind(this));
    this.#field.append(this.#marker);
    byId("switches", HTMLElement).append(create("label", { style }, this.#checkbox, name));
    this.#moveTo(place);
  }

  get place(): Place {
    return this.#place;
  }

  get muted(): boolean {
    return !this.#checkbox.checked;
  }

  unmute(): void {
    this.#checkbox.checked = true;
    this.#followCheckbox();
  }

  /** Moves it along its orbit, if it has one. */
  advance(seconds: number): void {
    if (this.#orbits && !reducedMotion.matches) {
      this.#moveTo(rotate(this.#place, (2 * Math.PI * seconds) / ORBIT_SECONDS));
    }
  }

  #step(event: KeyboardEvent): void {
    const direction = KEY_DIRECTIONS[event.key];
    if (direction && !event.altKey && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      const { x, z } = this.#place;
      this.#moveTo({ x: x + KEY_STEP_METERS * direction.x, z: z + KEY_STEP_METERS * direction.z });
    }
  }

  #grab(event: PointerEvent): void {
    if (event.button === 0) {
      const pointer = this.#placeOf(event);
      this.#grabOffset = { x: this.#place.x - pointer.x, z: this.#place.z - pointer.z };
      this.#orbits = false;
      this.#marker.setPointerCapture(event.pointerId);
    }
  }

  #drag(event: PointerEvent): void {
    if (this.#marker.hasPointerCapture(event.pointerId)) {
      const pointer = this.#placeOf(event);
      this.#moveTo({ x: pointer.x + this.#grabOffset.x, z: pointer.z + this.#grabOffset.z });
    }
  }

  #placeOf({ clientX, clientY }: PointerEvent): Place {
    const { left, top, width, height } = this.#field.getBoundingClientRect();
    const meters = (fraction: number): number => (2 * fraction - 1) * MAP_RADIUS_METERS;
    return { x: meters((clientX - left) / width), z: meters((clientY - top) / height) };
  }

  #moveTo(place: Place): void {
    this.#place = keepOnMap(place);
    // A transform, in hundredths of the map's width, moves it with no new layout.
    const offset = (meters: number): string => `${((50 * meters) / MAP_RADIUS_METERS).toFixed(2)}cqw`;
    this.#marker.style.transform = `translate(${offset(this.#place.x)}, ${offset(this.#place.z)})`;
    this.#marker.setAttribute("aria-valuenow", this.#place.x.toFixed(1));
    this.#marker.setAttribute("aria-valuetext", describe(this.#place));
    this.dispatchEvent(new Event("move"));
  }

  #followCheckbox(): void {
    this.#marker.classList.toggle("muted", this.muted);
    this.dispatchEvent(new Event("mute"));
  }
}
