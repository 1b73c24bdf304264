/** Places on the map. */

/** In meters from the listener: x to the right and z behind, as the mixer has them. */
export interface Place {
  readonly x: number;
  readonly z: number;
}

export const MAP_RADIUS_METERS = 6;

/** The nearest place that is on the map. */
export function keepOnMap({ x, z }: Place): Place {
  const scale = MAP_RADIUS_METERS / Math.max(MAP_RADIUS_METERS, Math.hypot(x, z));
  return { x: x * scale, z: z * scale };
}

/** The place after a clockwise turn around the listener. */
export function rotate({ x, z }: Place, radians: number): Place {
  const [sin, cos] = [Math.sin(radians), Math.cos(radians)];
  return { x: x * cos - z * sin, z: x * sin + z * cos };
}

/** Such as "2.5 meters left, 1.0 meters in front". */
export function describe({ x, z }: Place): string {
  const along = (meters: number, negative: string, positive: string): string[] =>
    Math.abs(meters) < 0.05 ? [] : [`${Math.abs(meters).toFixed(1)} meters ${meters < 0 ? negative : positive}`];
  return [...along(x, "left", "right"), ...along(z, "in front", "behind")].join(", ") || "at the listener";
}
