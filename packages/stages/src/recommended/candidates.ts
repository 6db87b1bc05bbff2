import binary from '../kernels/generated/patches.js';
import { loadKernels, scratch } from '../kernels/wasm.js';
import type { Planes } from './planes.js';
import { Surroundings } from './surroundings.js';

const kernels = loadKernels<{
  findPeaks(fine: number, smooth: number, stride: number, first: number, end: number, found: number): number;
  samplePatch(...addressesAndGeometry: number[]): void;
}>(binary);

/** A peak of fine − smooth, in the pixels of the planes. */
export interface Candidate {
  readonly pixel: number;
  readonly x: number;
  readonly y: number;
  /** Unit vectors along the peak and across it, each towards the brighter side. */
  readonly alongX: number;
  readonly alongY: number;
  readonly acrossX: number;
  readonly acrossY: number;
}

/** Rings of samples, as radius in km and count. The core comes from the fine plane, the rest from the smooth. */
const CORE_RINGS = [[0, 1], [45, 7], [90, 12], [135, 16], [185, 20], [240, 20]]; // prettier-ignore
const OUTER_RINGS = [[310, 20], [410, 16], [540, 12]]; // prettier-ignore
const REACH_KM = 540;

const ringPoints = (rings: number[][]): number[][] =>
  rings.flatMap(([radius, count]) =>
    Array.from({ length: count }, (_, i) =>
      [Math.cos, Math.sin].map((f) => radius * f((2 * Math.PI * i) / count)),
    ),
  );
const CORE = ringPoints(CORE_RINGS).length;
const POINTS = ringPoints([...CORE_RINGS, ...OUTER_RINGS]);

/** The samples, then the sharpness, the noise, the pixel size and the peak's height. */
export const FEATURE_COUNT = POINTS.length + 4;

// The least height of a peak, in units of its surroundings' detail.
const MIN_HEIGHT = 1.6;
const BAND_ROWS = 128;
const SIDE_KM = 170;

/** The offset from the middle of three values to the top of the parabola through them. */
function summit(before: number, middle: number, after: number): number {
  return (0.5 * (before - after)) / (before - 2 * middle + after);
}

/**
 * Turns a peak's own axes to its shape and flips them to its brighter sides. A rotated or mirrored
 * image therefore gives the same features, whatever the network's weights.
 */
function orient(planes: Planes, pixel: number, x: number, y: number): Candidate {
  const { width, height, smooth } = planes;
  const bendX = smooth[pixel - 1] + smooth[pixel + 1];
  const bendY = smooth[pixel - width] + smooth[pixel + width];
  const twist =
    smooth[pixel + width + 1] +
    smooth[pixel - width - 1] -
    (smooth[pixel + width - 1] + smooth[pixel - width + 1]);
  const angle = Math.atan2(twist / 2, bendX - bendY) / 2;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const side = SIDE_KM / planes.scaleKm;
  const at = (dx: number, dy: number): number => {
    const column = Math.round(Math.min(Math.max(x + side * dx, 0), width - 1));
    const value = smooth[Math.round(Math.min(Math.max(y + side * dy, 0), height - 1)) * width + column];
    return Number.isNaN(value) ? smooth[pixel] : value;
  };
  const along = at(cos, sin) < at(-cos, -sin) ? -1 : 1;
  const across = at(-sin, cos) < at(sin, -cos) ? -1 : 1;
  return {
    pixel,
    x,
    y,
    alongX: along * cos,
    alongY: along * sin,
    acrossX: -across * sin,
    acrossY: across * cos,
  };
}

/** The candidates with a row of features each, a band of the image at a time. The features' array is reused. */
export function* describeCandidates(
  planes: Planes,
): Generator<{ candidates: Candidate[]; features: Float32Array }> {
  const { width, height, scaleKm } = planes;
  const { findPeaks, samplePatch } = kernels();
  const around = new Surroundings(planes);
  const border = Math.ceil(REACH_KM / scaleKm) + 2;
  const stride = Math.ceil((width + border) / 4) * 4;
  const mostPeaks = Math.ceil(width / 2) * (BAND_ROWS / 2);
  let features = new Float32Array(0);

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
    POINTS.forEach(([u, v], i) => ([us[i], vs[i]] = [u / scaleKm, v / scaleKm]));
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
    for (let peak = 0; peak < peaks; peak++) {
      const at = found[peak];
      const column = at % stride;
      const row = top + (at - first - column) / stride;
      const rise = fine[at] - smooth[at];
      around.visit(column, row);
      // The second test passes over rounding errors in a constant area.
      if (!(rise > MIN_HEIGHT * around.detail && rise > 1e-5 * Math.abs(fine[at]))) continue;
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
          (part ? smooth : fine).byteOffset + 4 * at, stride,
          us.byteOffset + skipped, vs.byteOffset + skipped, part ? POINTS.length - CORE : CORE,
          dx, dy, alongX, alongY, acrossX, acrossY,
          around.mean, 1 / around.spread, patches.byteOffset + 4 * start + skipped,
        );
      }
      const extra = start + POINTS.length;
      patches[extra] = 2 * Math.log(around.detail / around.spread + 0.02) + 3;
      patches[extra + 1] = Math.log(around.ripple / around.detail + 0.05);
      patches[extra + 2] = 2 * Math.log(scaleKm / 50);
      patches[extra + 3] = 2 * Math.log(rise / around.detail) - 2;
      candidates.push(candidate);
    }
    const length = candidates.length * FEATURE_COUNT;
    if (features.length < length) features = new Float32Array(2 * length);
    features.set(patches.subarray(0, length));
    yield { candidates, features: features.subarray(0, length) };
  }
}
