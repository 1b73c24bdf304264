// Measurements of sound. A plane is one channel's samples.

export const RATE = 48_000;

export function floatsOf(bytes) {
  return new Float32Array(new Uint8Array(bytes.subarray(0, bytes.length - (bytes.length % 8))).buffer);
}

export function splitStereo(samples) {
  return [0, 1].map((channel) => samples.filter((_, index) => index % 2 === channel));
}

export function decibels(ratio) {
  return 20 * Math.log10(ratio);
}

export function rms(plane) {
  return Math.sqrt(plane.reduce((sum, sample) => sum + sample * sample, 0) / plane.length);
}

/** NaN if either has one, or is the shorter. */
export function largestDifference(plane, other) {
  if (plane.length !== other.length) return NaN;
  return plane.reduce((largest, sample, frame) => Math.max(largest, Math.abs(sample - other[frame])), 0);
}

/** The amplitude of the sine that fits best, by least squares, and the level of all else below it. */
export function fitTone(plane, hertz) {
  const step = (2 * Math.PI * hertz) / RATE;
  let [ss, sc, cc, xs, xc] = [0, 0, 0, 0, 0];
  for (const [frame, x] of plane.entries()) {
    const [s, c] = [Math.sin(step * frame), Math.cos(step * frame)];
    [ss, sc, cc, xs, xc] = [ss + s * s, sc + s * c, cc + c * c, xs + x * s, xc + x * c];
  }
  const [a, b] = [xs * cc - xc * sc, xc * ss - xs * sc].map((part) => part / (ss * cc - sc * sc));
  const rest = Float64Array.from(plane, (x, frame) => x - a * Math.sin(step * frame) - b * Math.cos(step * frame));
  return { amplitude: Math.hypot(a, b), noiseDb: decibels((rms(rest) * Math.SQRT2) / Math.hypot(a, b)) };
}

/** The frames at which a sine jumps. Any three neighbours of one obey x[n-1] + x[n+1] = 2 cos(w) x[n]. */
export function breaks(plane, hertz, tolerance = 1e-4) {
  const [twiceCos, found] = [2 * Math.cos((2 * Math.PI * hertz) / RATE), []];
  for (let frame = 1; frame + 1 < plane.length; frame++) {
    if (!(Math.abs(plane[frame - 1] + plane[frame + 1] - twiceCos * plane[frame]) <= tolerance)) found.push(frame);
  }
  return found;
}
