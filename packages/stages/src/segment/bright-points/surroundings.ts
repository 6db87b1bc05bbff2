import { gaussianBlur, loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../../generated/lattice.js';
import type { Planes } from './planes.js';

const kernels = loadKernels<{ sumLatticeRow(...addressesAndCounts: number[]): void }>(binary);

const MEAN_SIGMA_KM = 1300;
const SPREAD_SIGMA_KM = 2200;
// The pixels of the lattice are summed in cells of this many on a side.
const CELL = 4;
const QUANTITIES = 6;

/** About one pixel in every `spacing`, off the edges, placed so that a mirrored axis gives the same pixels. */
function lattice(size: number, spacing: number): Int32Array {
  const count = CELL * Math.max(1, Math.round(size / spacing / CELL));
  const indices = new Int32Array(count);
  for (let i = 0; i < count / 2; i++) {
    indices[i] = 1 + Math.floor(((i + 0.5) * (size - 2)) / count);
    indices[count - 1 - i] = size - 1 - indices[i];
  }
  return indices;
}

/** Sums over the cells; `levels` has the lattice's own pixels. */
type Maps = Record<'count' | 'level' | 'spread' | 'detail' | 'grain' | 'ripple' | 'levels', Float32Array>;

/** Sums all maps but the spread, which needs the mean. */
export function sumCells(
  { width, fine, smooth }: Pick<Planes, 'width' | 'fine' | 'smooth'>,
  xs: Int32Array,
  ys: Int32Array,
): Maps {
  const columns = xs.length / CELL;
  const cells = (columns * ys.length) / CELL;
  const { rows, lattice, levels, sums } = scratch({
    rows: [Float32Array, 4 * width],
    lattice: [Int32Array, xs.length],
    levels: [Float32Array, xs.length * ys.length],
    sums: [Float32Array, 5 * cells],
  });
  lattice.set(xs);
  sums.fill(0);
  for (let row = 0; row < ys.length; row++) {
    const y = ys[row];
    rows.set(fine.subarray((y - 1) * width, (y + 2) * width));
    rows.set(smooth.subarray(y * width, (y + 1) * width), 3 * width);
    // prettier-ignore
    kernels().sumLatticeRow(
      rows.byteOffset, width, lattice.byteOffset, xs.length, levels.byteOffset + 4 * row * xs.length,
      sums.byteOffset + 4 * Math.floor(row / CELL) * columns, cells,
    );
  }
  return mapsOf(sums.slice(), cells, levels.slice());
}

function mapsOf(sums: Float32Array, cells: number, levels: Float32Array): Maps {
  const [count, level, detail, grain, ripple] = [0, 1, 2, 3, 4].map((plane) =>
    sums.subarray(plane * cells, (plane + 1) * cells),
  );
  return { count, level, spread: new Float32Array(cells), detail, grain, ripple, levels };
}

function sumSpread({ levels, level, spread }: Maps, latticeWidth: number): void {
  const columns = latticeWidth / CELL;
  for (let row = 0, node = 0; node < levels.length; row++) {
    for (let cell = ((row / CELL) | 0) * columns, end = cell + columns; cell < end; cell++) {
      let sum = spread[cell];
      for (let i = 0; i < CELL; i++) sum += Math.abs(levels[node++] - level[cell]) || 0;
      spread[cell] = sum;
    }
  }
}

function divide(sums: Float32Array, weights: Float32Array): void {
  for (let cell = 0; cell < sums.length; cell++) sums[cell] /= weights[cell];
}

function quantitiesOf({ level, spread, detail, grain, ripple }: Maps): Float32Array {
  const cells = new Float32Array(QUANTITIES * level.length);
  for (let cell = 0, at = 0; cell < level.length; cell++) {
    cells[at++] = level[cell];
    cells[at++] = spread[cell];
    cells[at++] = detail[cell];
    cells[at++] = Math.log(detail[cell] / spread[cell] + 0.01);
    cells[at++] = Math.log((grain[cell] * grain[cell]) / detail[cell] + 0.1);
    cells[at++] = Math.log(ripple[cell] / detail[cell] + 0.15);
  }
  return cells;
}

/**
 * The granulation within a few Mm of a place. Judging a peak against it, and not against the whole
 * frame, allows for limb darkening, uneven seeing and noise, and spots elsewhere in the field.
 */
export interface Surroundings {
  readonly columns: number;
  readonly rows: number;
  /**
   * Six numbers for each cell; NaN far from all valid pixels. The mean; the spread, which is the mean absolute
   * departure from it; the detail, which is the mean absolute value of fine − smooth; and three logarithms.
   * Sharpness is that of detail over spread. Grain is that of the typical curvature over detail, and grows
   * with the noise of a restoration. Ripple, from pixel to pixel and over detail, grows with white noise.
   */
  readonly cells: Float32Array;
}

export function surroundingsOf(planes: Planes): Surroundings {
  const { width, height, scaleKm, regime } = planes;
  const spacing = Math.max(1, regime.latticeKm / scaleKm);
  const [xs, ys] = [lattice(width, spacing), lattice(height, spacing)];
  const [columns, rows] = [xs.length / CELL, ys.length / CELL];
  const maps = sumCells(planes, xs, ys);
  const { count, level, spread, detail, grain, ripple } = maps;
  const average = (sums: readonly Float32Array[], sigmaKm: number): void => {
    const sigma = sigmaKm / (CELL * spacing * scaleKm);
    const weights = gaussianBlur(count, columns, rows, sigma);
    for (const map of sums) divide(gaussianBlur(map, columns, rows, sigma, map), weights);
  };
  average([level], MEAN_SIGMA_KM);
  sumSpread(maps, xs.length);
  average([spread, detail, grain, ripple], SPREAD_SIGMA_KM);
  return { columns, rows, cells: quantitiesOf(maps) };
}
