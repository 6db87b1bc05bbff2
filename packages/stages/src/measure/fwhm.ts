// The full width at half maximum (FWHM) of a peak, as the minor axis of an ellipse fitted to four cuts through it.
// An image and a peak's pixel go in, and a width in pixels comes out. The point-spread function is not taken out.
import type { DetectedObject } from '@mbptrack/core/plugin';

// Eight rays; a ray and the next make one cut through the peak.
const STEP_X = Int8Array.of(1, -1, 0, 0, 1, -1, 1, -1);
const STEP_Y = Int8Array.of(0, 0, 1, -1, 1, -1, -1, 1);
const RAYS = 8;
/** The rays must be this many FWHM long to reach the background. */
const RADIUS_FWHMS = 1.25;
/** A ray's background lies this share of the way from the median floor to its own, counted up to so many heights. */
const OWN_FLOOR = { share: 0.45, most: 0.5 };
/** An uneven background alone gives a round point this much anisotropy for each height of lane depth, up to the most. */
const FALSE_ANISOTROPY = { perDepth: 2, most: 0.2 };
/** Noise alone takes the cuts this far from any ellipse. */
const FALSE_MISFIT = 0.07;
/** A point that is narrower than the least leaves its lane in view, and one wider than the most covers it. */
const LANE_WIDTH_KM = { least: 145, most: 200 };
/** The widening for each height of lane depth, as bench/accuracy-widths.ts finds it. A deeper floor may be a pore. */
const LANE = { widening: 0.3, deepest: 0.25 };
/** The narrowest cut of a point this anisotropic, with axes of 2 to 1, crosses the lane and is wide enough already. */
const ELONGATED = 0.6;
const lengths = new Int32Array(RAYS);
const floors = new Float64Array(RAYS);
const sortedFloors = new Float64Array(RAYS);
const inverseSquares = new Float64Array(RAYS / 2);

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

/** The median of the rays' floors, which are their lowest values. It fills `lengths`, `floors` and `sortedFloors`. */
export function backgroundAround(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  radius: number,
): number {
  const y = (peak / width) | 0;
  const x = peak - y * width;
  const height = (data.length / width) | 0;
  const diagonal = Math.ceil(radius * Math.SQRT1_2);
  let count = 0;
  for (let ray = 0; ray < RAYS; ray++) {
    const step = STEP_Y[ray] * width + STEP_X[ray];
    let room = ray < 4 ? radius : diagonal;
    if (STEP_X[ray] !== 0) room = Math.min(room, STEP_X[ray] > 0 ? width - 1 - x : x);
    if (STEP_Y[ray] !== 0) room = Math.min(room, STEP_Y[ray] > 0 ? height - 1 - y : y);
    let lowest = Infinity;
    let length = 0;
    for (let at = peak + step; length < room && !Number.isNaN(data[at]); at += step, length++) {
      if (sign * data[at] < lowest) lowest = sign * data[at];
    }
    lengths[ray] = length;
    floors[ray] = lowest;
    if (length === 0) continue;
    let index = count++;
    for (; index > 0 && sortedFloors[index - 1] > lowest; index--)
      sortedFloors[index] = sortedFloors[index - 1];
    sortedFloors[index] = lowest;
  }
  return count === 0 ? NaN : (sortedFloors[(count - 1) >> 1] + sortedFloors[count >> 1]) / 2;
}

/** How far a parabola through three pixels rises above the middle one. */
function parabolaExcess(data: Float32Array, peak: number, step: number, sign: number): number {
  const ahead = sign * (data[peak] - data[peak + step]);
  const behind = sign * (data[peak] - data[peak - step]);
  return ahead > 0 && behind > 0 ? ((ahead - behind) * (ahead - behind)) / (8 * (ahead + behind)) : 0;
}

/** Fills `inverseSquares` with 1 / width² of each cut, or 0 if it does not fall to half, and counts those that do. */
function measureCuts(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  background: number,
): number {
  const centre = sign * data[peak];
  // The true maximum lies between pixels.
  const top =
    centre +
    (lengths[0] && lengths[1] && parabolaExcess(data, peak, 1, sign)) +
    (lengths[2] && lengths[3] && parabolaExcess(data, peak, width, sign));
  const most = OWN_FLOOR.most * (centre - background);
  let cuts = 0;
  for (let ray = 0, steps = 0; ray < RAYS; ray++) {
    const offset = Math.max(-most, Math.min(floors[ray] - background, most));
    const half = (top + background + OWN_FLOOR.share * offset) / 2;
    steps += stepsToLevel(data, peak, STEP_Y[ray] * width + STEP_X[ray], lengths[ray], sign, half);
    if (ray % 2 === 0) continue;
    inverseSquares[ray >> 1] = steps > 0 ? (ray < 4 ? 1 : 0.5) / (steps * steps) : 0;
    if (steps > 0) cuts++;
    steps = 0;
  }
  return cuts;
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

function minorAxis(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  radius: number,
  laneScaleKm: number,
): number {
  const background = backgroundAround(data, width, peak, sign, radius);
  const height = sign * data[peak] - background;
  const cuts = height > 0 ? measureCuts(data, width, peak, sign, background) : 0;
  // A single cut may run along the object.
  if (cuts < 2) return NaN;
  const q = inverseSquares;
  const narrowest = Math.max(q[0], q[1], q[2], q[3]);
  if (cuts === 3) {
    // On an ellipse, each two cuts at right angles have the same sum.
    const open = q.indexOf(0);
    q[open] = Math.max(0, Math.min(q[open ^ 2] + q[open ^ 3] - q[open ^ 1], narrowest));
  }
  // On an ellipse, 1 / width² = mean × (1 + anisotropy × cos 2θ), where θ is the angle from the minor axis.
  const mean = (q[0] + q[1] + q[2] + q[3]) / 4;
  const squared = ((q[0] - q[1]) ** 2 + (q[2] - q[3]) ** 2) / (4 * mean * mean);
  const depth = (background - sortedFloors[0]) / height;
  const chance = Math.min(FALSE_ANISOTROPY.perDepth * depth, FALSE_ANISOTROPY.most);
  // Where lanes cross, the cuts along them are narrower than the ellipse, and truer than those that end on granules.
  const misfit = Math.max(0, Math.abs(q[0] + q[1] - q[2] - q[3]) / (4 * mean) - FALSE_MISFIT);
  const anisotropy = Math.sqrt(Math.max(0, squared - chance * chance)) + misfit;
  const minor = 1 / Math.sqrt(cuts === 2 ? narrowest : mean * (1 + anisotropy));
  const covered = (minor * laneScaleKm - LANE_WIDTH_KM.least) / (LANE_WIDTH_KM.most - LANE_WIDTH_KM.least);
  const share = Math.max(0, Math.min(covered, 1)) * Math.max(0, 1 - anisotropy / ELONGATED);
  return minor * (1 + LANE.widening * share * Math.min(depth, LANE.deepest));
}

/**
 * The FWHM across the peak at the pixel `peak`, in pixels, over the background within `radius` or as far as it takes.
 * For a bright point in granulation, `laneScaleKm` is the size of a pixel, and otherwise it is 0. A wide point covers
 * its lane, so the background around it is brighter than that beneath it, and its FWHM is widened to make up for that.
 */
export function narrowestFwhm(
  data: Float32Array,
  width: number,
  peak: number,
  sign: number,
  radius: number,
  laneScaleKm: number,
): number {
  const first = minorAxis(data, width, peak, sign, radius, laneScaleKm);
  if (!(RADIUS_FWHMS * first > radius)) return first;
  return minorAxis(data, width, peak, sign, Math.ceil(RADIUS_FWHMS * first), laneScaleKm);
}
