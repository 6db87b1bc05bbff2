import type { Image } from '@mbptrack/core/plugin';
import { gaussianBlur } from '@mbptrack/kernels';
import { kernels } from './kernels.js';
import { fillHoles } from './fill-holes.js';
import { regimeFor, type Regime } from './regimes.js';

/** An image at two resolutions, on a grid that shares the image's centre. */
export interface Planes {
  readonly regime: Regime;
  /** The image's pixels at full resolution, with isolated invalid ones filled in. */
  readonly whole: Float32Array;
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number;
  /** Image pixels per plane pixel; 1 unless the image is finely sampled. */
  readonly step: number;
  /** Where the planes' first pixel lies in the image. */
  readonly left: number;
  readonly top: number;
  /** The fine plane is blurred just enough to suppress the noise. */
  readonly fine: Float32Array;
  /** The smooth plane is blurred until a bright point merges with its lane, so that fine − smooth peaks on points. */
  readonly smooth: Float32Array;
}

// Pixels within this of the regime's grid are not worth resampling.
const NEAR_GRID = 0.85;

/** For each place on an axis of the planes: the image's pixels on both sides, and the share of the second. */
function axisOf(count: number, start: number, step: number): [Int32Array, Int32Array, Float32Array] {
  const positions = Float64Array.from(
    { length: count },
    (_, i) => Math.round(4096 * (start + i * step)) / 4096,
  );
  return [
    Int32Array.from(positions, Math.floor),
    Int32Array.from(positions, Math.ceil),
    Float32Array.from(positions, (position) => position % 1),
  ];
}

function resample(
  source: Float32Array,
  columns: number,
  { width, height, left, top, step }: Pick<Planes, 'width' | 'height' | 'left' | 'top' | 'step'>,
  target: Float32Array,
): void {
  const [lefts, rights, across] = axisOf(width, left, step);
  const [uppers, lowers, down] = axisOf(height, top, step);
  for (let y = 0, at = 0; y < height; y++) {
    const upper = uppers[y] * columns;
    const lower = lowers[y] * columns;
    const share = down[y];
    for (let x = 0; x < width; x++) {
      const first = (1 - share) * source[upper + lefts[x]] + share * source[lower + lefts[x]];
      const second = (1 - share) * source[upper + rights[x]] + share * source[lower + rights[x]];
      target[at++] = first + across[x] * (second - first);
    }
  }
}

/** `allocate` gives an array of the image's size. */
export function makePlanes(
  image: Image,
  scaleKm: number,
  allocate: () => Float32Array,
  regime: Regime = regimeFor(scaleKm),
): Planes {
  const [rows, columns] = image.shape;
  const step = scaleKm < NEAR_GRID * regime.gridKm ? regime.gridKm / scaleKm : 1;
  const [width, height] = [columns, rows].map((size) => Math.floor((size - 1) / step) + 1);
  const left = (columns - 1 - (width - 1) * step) / 2;
  const top = (rows - 1 - (height - 1) * step) / 2;
  const grid = { width, height, step, left, top };
  const whole = fillHoles(image.data, columns, allocate);
  let fine = gaussianBlur(whole, columns, rows, regime.fineKm / scaleKm, allocate());
  let smooth = allocate().subarray(0, width * height);
  if (step > 1) {
    resample(fine, columns, grid, smooth);
    [fine, smooth] = [smooth, fine.subarray(0, width * height)];
  }
  gaussianBlur(fine, width, height, regime.smoothKm / (scaleKm * step), smooth);
  // A spread would give each frame's object a shape of its own, and the loops that read it would be compiled again.
  return { width, height, step, left, top, regime, whole, scaleKm: scaleKm * step, fine, smooth };
}

/** Copies a plane's rows from `top` on to scratch memory, with NaN round them. A row's left border ends the row before. */
export function fillBand(
  band: Float32Array,
  stride: number,
  plane: Float32Array,
  width: number,
  top: number,
): void {
  const rows = band.length / stride;
  const skipped = Math.min(Math.max(0, -top), rows);
  const inside = plane.subarray((top + skipped) * width, Math.max(0, top + rows) * width);
  band.set(inside, skipped * stride);
  kernels().padRows(band.byteOffset + 4 * skipped * stride, inside.length / width, width, stride);
  band.fill(NaN, 0, skipped * stride).fill(NaN, (skipped + inside.length / width) * stride);
}
