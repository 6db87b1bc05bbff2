// Finds the level at which a frame is clipped. A histogram thins out towards its end, unless pixels pile up there.
import type { DetectedObject } from '@mbptrack/core/plugin';

const LEAST_PIXELS = 4;
/** The pile must hold more pixels than this many distinct values below it do together. */
const LEVELS_BELOW = 3;
/** A repaired pixel may overshoot the ceiling, so this share of the pile may lie above it. */
const MOST_ABOVE = 0.1;

function isPile(data: Float32Array, sign: number, level: number): boolean {
  const below = new Map<number, number>();
  let [pile, above, lowest] = [0, 0, -Infinity];
  for (let at = 0; at < data.length; at++) {
    const value = sign * data[at];
    if (!(value >= lowest)) continue;
    if (value === level) pile++;
    else if (value > level) above++;
    else below.set(value, (below.get(value) ?? 0) + 1);
    if (below.size <= LEVELS_BELOW) continue;
    below.delete(Math.min(...below.keys()));
    lowest = Math.min(...below.keys());
  }
  const next = [...below.values()].reduce((sum, count) => sum + count, 0);
  return pile >= LEAST_PIXELS && pile > next && above <= MOST_ABOVE * pile;
}

/** The clipping level of `sign` × data, or Infinity. The whole frame is read only if the objects share their top value. */
export function saturationLevel(
  objects: readonly DetectedObject[],
  data: Float32Array,
  sign: number,
): number {
  let level = -Infinity;
  let shared = -Infinity;
  for (let index = 0; index < objects.length; index++) {
    const { pixels } = objects[index];
    for (let i = 0; i < pixels.length; i++) {
      const value = sign * data[pixels[i]];
      if (value === level) shared = value;
      else if (value > level) level = value;
    }
  }
  return shared === level && level > 0 && isPile(data, sign, level) ? level : Infinity;
}
