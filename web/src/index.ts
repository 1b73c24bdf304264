/** Audio for games: a mixer with 3D sound, headphones, effects and decoders. */

export type * from "./effect-types.js";
export { AulosError, type AulosErrorCode } from "./errors.js";
export { createMixer } from "./mixer-node.js";
export { createOfflineMixer } from "./offline-mixer.js";
export type * from "./types.js";
