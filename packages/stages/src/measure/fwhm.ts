import type { DetectedObject } from '@mbptrack/core/plugin';

// Eight rays; a ray and the next make one cut through the peak.
const STEP_X = Int8Array.of(1, -1, 0, 0, 1, -1, 1, -1);
const STEP_Y = Int8Array.of(0, 0, 1, -1, 1, -1, -1, 1);
const RAYS = 8;
const lengths = new Int32Array(RAYS);
const floors = new Float64Array(RAYS);

/** The pixel that holds `value`; on a saturated plateau, the one nearest the object's centre. */
export function pixelWithValue(
  object: DetectedObject,
  data: Float32Array,
  width: number,
  value: number,
): number {
  let best = object.pixels[0];
  let nearest = Infinity;
  for (let i = 0; i < object.pixels.length; i++) {
    const at = object.pixels[i];
    if (data[at] !== value) continue;
    const distance = ((at % width) - object.x) ** 2 + (((at / width) | 0) - object.y) ** 2;
    if (distance >= nearest) continue;
    best = at;
    nearest = distance;
  }
  return best;
}

/** The median of the rays' lowest values. Leaves each ray's count of valid steps in `lengths`. */
export function backgroundAround(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  reach: number,
): number {
  const x = peak % width;
  const y = (peak / width) | 0;
  const height = (data.length / width) | 0;
  let count = 0;
  for (let ray = 0; ray < RAYS; ray++) {
    const step = STEP_Y[ray] * width + STEP_X[ray];
    let room = ray < 4 ? reach : Math.ceil(reach * Math.SQRT1_2);
    if (STEP_X[ray] !== 0) room = Math.min(room, STEP_X[ray] > 0 ? width - 1 - x : x);
    if (STEP_Y[ray] !== 0) room = Math.min(room, STEP_Y[ray] > 0 ? height - 1 - y : y);
    let lowest = Infinity;
    let length = 0;
    for (let at = peak + step; length < room && !Number.isNaN(data[at]); at += step, length++) {
      if (sign * data[at] < lowest) lowest = sign * data[at];
    }
    lengths[ray] = length;
    if (length === 0) continue;
    let index = count++;
    for (; index > 0 && floors[index - 1] > lowest; index--) floors[index] = floors[index - 1];
    floors[index] = lowest;
  }
  return count === 0 ? NaN : (floors[(count - 1) >> 1] + floors[count >> 1]) / 2;
}

function stepsToLevel(
  data: Float32Array,
  peak: number,
  step: number,
  length: number,
  sign: number,
  level: number,
): number {
  let before = sign * data[peak];
  for (let i = 1; i <= length; i++) {
    const value = sign * data[peak + i * step];
    if (value < level) return i - (level - value) / (before - value);
    before = value;
  }
  return NaN;
}

/**
 * The narrowest full width at half maximum of four cuts through the pixel `peak`, in pixels.
 * NaN unless two cuts fall to half on both sides within `reach`: a lone one may run along the object.
 */
export function narrowestFwhm(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  reach: number,
): number {
  const background = backgroundAround(data, width, peak, sign, reach);
  const centre = sign * data[peak];
  if (!(centre > background)) return NaN;
  let narrowest = Infinity;
  let cuts = 0;
  for (let ray = 0; ray < RAYS; ray += 2) {
    if (lengths[ray] === 0 || lengths[ray + 1] === 0) continue;
    const step = STEP_Y[ray] * width + STEP_X[ray];
    const ahead = centre - sign * data[peak + step];
    const behind = centre - sign * data[peak - step];
    // The true maximum lies between pixels: a parabola gives its height.
    const excess =
      ahead > 0 && behind > 0 ? ((ahead - behind) * (ahead - behind)) / (8 * (ahead + behind)) : 0;
    const half = (centre + excess + background) / 2;
    const steps =
      stepsToLevel(data, peak, step, lengths[ray], sign, half) +
      stepsToLevel(data, peak, -step, lengths[ray + 1], sign, half);
    const cut = ray < 4 ? steps : steps * Math.SQRT2;
    if (!(cut > 0)) continue;
    cuts++;
    if (cut < narrowest) narrowest = cut;
  }
  return cuts >= 2 ? narrowest : NaN;
}
