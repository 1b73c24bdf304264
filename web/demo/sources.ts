/** Which sources the scene has, and where they start. */

import { chords, drums, melody, rain } from "./score.js";
import type { SourceOptions } from "./source.js";
import type { Note } from "./synthesis.js";

export interface Part extends SourceOptions {
  readonly notes: () => Iterable<Note>;
}

export const PARTS: readonly Part[] = [
  {
    name: "Melody",
    colour: "--melody",
    icon: "M12 17V4l6 3M12 17a3 3 0 1 1-6 0 3 3 0 0 1 6 0",
    place: { x: -3, z: -1.5 },
    notes: melody,
  },
  {
    name: "Drums",
    colour: "--drums",
    icon: "M4 10a8 3 0 0 0 16 0 8 3 0 0 0-16 0v7a8 3 0 0 0 16 0v-7M12 9l7-6",
    place: { x: 3, z: -1.5 },
    notes: drums,
  },
  {
    name: "Chords",
    colour: "--chords",
    icon: "M4 7q4-4 8 0t8 0M4 12q4-4 8 0t8 0M4 17q4-4 8 0t8 0",
    place: { x: 1, z: 3 },
    notes: chords,
  },
  {
    name: "Rain",
    colour: "--rain",
    icon: "M12 3q6 7 6 11.5a6 6 0 0 1-12 0Q6 10 12 3",
    place: { x: -4.5, z: 3 },
    orbits: true,
    notes: rain,
  },
];

/** Its name is fixed, since a file's own can be of any length. */
export const FILE_SOURCE: SourceOptions = {
  name: "Your sound",
  colour: "--file",
  icon: "M4 10v4M8 6v12M12 9v6M16 4v16M20 10v4",
  place: { x: 0, z: -3.5 },
};
