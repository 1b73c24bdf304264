/**
 * Turns what a caller has passed into a command's numbers. The engine checks ranges, and these only what it cannot see.
 * To the engine NaN means "not given", so a caller's own never gets there.
 */

import type { Vector } from "./types.js";

/** A change that is spread over this long does not click. */
export const SMOOTHING_SECONDS = 0.01;

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function number(name: string, value: unknown): number {
  if (typeof value !== "number" || Number.isNaN(value)) {
    throw new TypeError(`${name} must be a number, not ${shown(value)}`);
  }
  return value;
}

export function within(name: string, value: unknown, least: number, most: number): number {
  const found = number(name, value);
  if (found < least || found > most) throw new RangeError(`${name} must be from ${least} to ${most}, not ${found}`);
  return found;
}

export function whole(name: string, value: unknown, least = 0, most = 2 ** 31 - 1): number {
  const found = within(name, value, least, most);
  if (!Number.isInteger(found)) throw new RangeError(`${name} must be a whole number, not ${found}`);
  return found;
}

export function seconds(name: string, value: unknown): number {
  const found = number(name, value);
  if (found < 0 || found === Infinity) throw new RangeError(`${name} must be a finite time from 0 up, not ${found}`);
  return found;
}

export function vector(name: string, value: unknown): Vector {
  const parts = value as Partial<ArrayLike<unknown>> | null | undefined;
  if (parts?.length !== 3) throw new TypeError(`${name} must be an array of x, y and z, not ${shown(value)}`);
  return [number(`${name}'s x`, parts[0]), number(`${name}'s y`, parts[1]), number(`${name}'s z`, parts[2])];
}

export function flag(_name: string, value: unknown): number {
  return value ? 1 : 0;
}

/** Gives a choice's place among those that there are. */
export function oneOf(...choices: string[]): (name: string, value: unknown) => number {
  return (name, value) => {
    const index = choices.indexOf(value as string);
    if (index < 0) throw new TypeError(`${name} must be one of ${choices.join(", ")}, not ${shown(value)}`);
    return index;
  };
}

/** For each setting that a command takes, in its order, how to read it. */
export type Fields<Settings> = {
  readonly [Name in Exclude<keyof Settings, "type">]-?: (name: string, value: unknown) => number | Vector;
};

export function dictionary<Settings>(value: Settings): Settings {
  if (typeof value !== "object" || value === null)
    throw new TypeError(`settings must be an object, not ${shown(value)}`);
  return value;
}

export function numbersOf<Settings>(fields: Fields<Settings>, settings: object): number[] {
  const readers = Object.entries<(name: string, value: unknown) => number | Vector>(fields);
  return readers.flatMap(([name, read]) => {
    const value = (dictionary(settings) as Record<string, unknown>)[name];
    if (value !== undefined) return read(name, value);
    return read === vector ? [NaN, NaN, NaN] : NaN;
  });
}
