import binary from '../../generated/patches.js';
import { loadKernels, scratch } from '@mbptrack/kernels';
import { orient, type Candidate } from './orient.js';
import type { Planes } from './planes.js';
import { Surroundings } from './surroundings.js';

const kernels = loadKernels<{
  findPeaks(fine: number, smooth: number, stride: number, first: number, end: number, found: number): number;
  samplePatch(...addressesAndGeometry: number[]): void;
}>(binary);

/** Rings of samples, as radius in km and count. The core comes from the fine plane, the rest from the smooth. */
const CORE_RINGS = [[0, 1], [45, 7], [90, 12], [135, 16], [185, 20], [240, 20]]; // prettier-ignore
const OUTER_RINGS = [[310, 16], [410, 16], [540, 12]]; // prettier-ignore
const REACH_KM = 540;

const ringPoints = (rings: number[][]): number[][] =>
  rings.flatMap(([radius, count]) =>
    Array.from({ length: count }, (_, i) =>
      [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * i) / count)),
    ),
  );
const CORE = ringPoints(CORE_RINGS).length;
const POINTS = ringPoints([...CORE_RINGS, ...OUTER_RINGS]);

/** The samples, and then those of `writeCircumstances`. */
export const FEATURE_COUNT = POINTS.length + 8;

// The least height of a peak, in units of its surroundings' detail.
const MIN_HEIGHT = 1.6;
const BAND_ROWS = 128;

let features = new Float32Array(0);

/** The offset from the middle of three values to the top of the parabola through them. */
function summit(before: number, middle: number, after: number): number {
  return (0.5 * (before - after)) / (before - 2 * middle + after);
}

/** What the samples do not show, each scaled to be of order 1. */
function writeCircumstances(
  features: Float32Array,
  at: number,
  candidate: Candidate,
  rise: number,
  around: Surroundings,
  scaleKm: number,
): void {
  const { x, y, alongX, alongY, acrossX, acrossY } = candidate;
  features[at] = 2 * Math.log(around.detail / around.spread + 0.02) + 3;
  features[at + 1] = Math.log(around.ripple / around.detail + 0.12);
  features[at + 2] = 2 * Math.log(scaleKm / 50);
  features[at + 3] = 2 * Math.log(rise / around.detail) - 2;
  // Interpolation blurs a peak between pixels and pulls it to their centres. These let the network undo both.
  const dx = x - Math.round(x);
  const dy = y - Math.round(y);
  const pullX = 16 * dx * (0.5 - Math.abs(dx));
  const pullY = 16 * dy * (0.5 - Math.abs(dy));
  features[at + 4] = pullX * alongX + pullY * alongY;
  features[at + 5] = pullX * acrossX + pullY * acrossY;
  features[at + 6] = 12 * ((dx * alongX) ** 2 + (dy * alongY) ** 2) - 1;
  features[at + 7] = 12 * ((dx * acrossX) ** 2 + (dy * acrossY) ** 2) - 1;
}

/** How much higher a peak must be where the ground is brighter than a lane: low ones there are granules. */
function extraHeight(ground: number, { mean, spread }: Surroundings): number {
  return 1.5 * Math.min(Math.max((ground - mean) / spread + 0.5, 0), 1);
}

/**
 * The candidates with a row of features each, a band of the image at a time. The features' array is reused.
 * `screen` saves time by leaving out low peaks on bright ground, which the network would reject.
 */
export function* describeCandidates(
  planes: Planes,
  screen: boolean,
): Generator<{ candidates: Candidate[]; features: Float32Array }> {
  const { width, height, scaleKm } = planes;
  const { findPeaks, samplePatch } = kernels();
  const around = new Surroundings(planes);
  const border = Math.ceil(REACH_KM / scaleKm) + 2;
  const stride = Math.ceil((width + border) / 4) * 4;
  const [pointsAlong, pointsAcross] = [0, 1].map((axis) => POINTS.map((point) => point[axis] / scaleKm));
  const mostPeaks = Math.ceil(width / 2) * (BAND_ROWS / 2);

  for (let top = 0; top < height; top += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - top);
    // One more row, because the border left of a row is the end of the row before.
    const held = (rows + 2 * border + 1) * stride;
    const { fine, smooth, found, us, vs, patches } = scratch({
      fine: [Float32Array, held],
      smooth: [Float32Array, held],
      found: [Int32Array, mostPeaks],
      us: [Float32Array, POINTS.length],
      vs: [Float32Array, POINTS.length],
      patches: [Float32Array, mostPeaks * FEATURE_COUNT],
    });
    us.set(pointsAlong);
    vs.set(pointsAcross);
    for (let y = top - border - 1, at = 0; at < held; y++, at += stride) {
      const inside = y >= 0 && y < height;
      if (inside) fine.set(planes.fine.subarray(y * width, (y + 1) * width), at);
      if (inside) smooth.set(planes.smooth.subarray(y * width, (y + 1) * width), at);
      fine.fill(NaN, inside ? at + width : at, at + stride);
      smooth.fill(NaN, inside ? at + width : at, at + stride);
    }
    const first = (border + 1) * stride;
    const peaks = findPeaks(
      fine.byteOffset,
      smooth.byteOffset,
      stride,
      first,
      first + rows * stride,
      found.byteOffset,
    );

    const candidates: Candidate[] = [];
    // Reading `byteOffset` is slow enough to matter in this loop.
    const [fineAt, smoothAt, usAt, vsAt, patchesAt] = [fine, smooth, us, vs, patches].map(
      (block) => block.byteOffset,
    );
    for (let peak = 0; peak < peaks; peak++) {
      const at = found[peak];
      const column = at % stride;
      const row = top + (at - first - column) / stride;
      const rise = fine[at] - smooth[at];
      if (rise < 0.85 * MIN_HEIGHT * around.roughDetail(column, row)) continue;
      around.visit(column, row);
      // The second test passes over rounding errors in a constant area.
      if (!(rise > MIN_HEIGHT * around.detail && rise > 1e-5 * Math.abs(fine[at]))) continue;
      if (screen && rise < (MIN_HEIGHT + extraHeight(smooth[at], around)) * around.detail) continue;
      const dx = summit(fine[at - 1] - smooth[at - 1], rise, fine[at + 1] - smooth[at + 1]);
      const dy = summit(
        fine[at - stride] - smooth[at - stride],
        rise,
        fine[at + stride] - smooth[at + stride],
      );
      const candidate = orient(planes, row * width + column, column + dx, row + dy);
      const { alongX, alongY, acrossX, acrossY } = candidate;
      const start = candidates.length * FEATURE_COUNT;
      for (let part = 0; part < 2; part++) {
        const skipped = 4 * part * CORE;
        // prettier-ignore
        samplePatch(
          (part ? smoothAt : fineAt) + 4 * at, stride,
          usAt + skipped, vsAt + skipped, part ? POINTS.length - CORE : CORE,
          dx, dy, alongX, alongY, acrossX, acrossY,
          around.mean, 1 / around.spread, patchesAt + 4 * start + skipped,
        );
      }
      writeCircumstances(patches, start + POINTS.length, candidate, rise, around, scaleKm);
      candidates.push(candidate);
    }
    const length = candidates.length * FEATURE_COUNT;
    if (features.length < length) features = new Float32Array(2 * length);
    features.set(patches.subarray(0, length));
    yield { candidates, features: features.subarray(0, length) };
  }
}
