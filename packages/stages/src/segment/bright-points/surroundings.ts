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
  const index = (i: number): number => 1 + Math.floor(((i + 0.5) * (size - 2)) / count);
  return Int32Array.from({ length: count }, (_, i) =>
    i < count / 2 ? index(i) : size - 1 - index(count - 1 - i),
  );
}

/** Sums over the cells; `levels` has the lattice's own pixels. */
type Maps = Record<'count' | 'level' | 'spread' | 'detail' | 'grain' | 'ripple' | 'levels', Float32Array>;

/** All but the spread, which needs the mean. */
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
  const [count, level, detail, grain, ripple] = [0, 1, 2, 3, 4].map((plane) =>
    sums.slice(plane * cells, (plane + 1) * cells),
  );
  return { count, level, spread: new Float32Array(cells), detail, grain, ripple, levels: levels.slice() };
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
export class Surroundings {
  /** These six describe the place last visited. */
  mean = NaN;
  /** The mean absolute departure from `mean`. */
  spread = NaN;
  /** The mean absolute value of fine − smooth. */
  detail = NaN;
  /** The logarithm of detail over spread, which grows with the sharpness. */
  sharpness = NaN;
  /** The like for the typical curvature over detail, which grows with the noise of a restoration. */
  grain = NaN;
  /** The like for the pixel-to-pixel ripple over detail, which grows with white noise. */
  ripple = NaN;

  private readonly columns: number;
  private readonly rows: number;
  private readonly cellsPerColumn: number;
  private readonly cellsPerRow: number;
  /** The six quantities, cell by cell. */
  private readonly cells: Float32Array;

  constructor(planes: Planes) {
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
    this.cells = quantitiesOf(maps);
    this.columns = columns;
    this.rows = rows;
    this.cellsPerColumn = columns / width;
    this.cellsPerRow = rows / height;
  }

  /** Within a few percent of `detail`, and far quicker than a visit. */
  roughDetail(x: number, y: number): number {
    const cell =
      (((y + 0.5) * this.cellsPerRow) | 0) * this.columns + (((x + 0.5) * this.cellsPerColumn) | 0);
    return this.cells[QUANTITIES * cell + 2];
  }

  /** Interpolates between the four nearest cells. Far from all valid pixels the values are NaN. */
  visit(x: number, y: number): void {
    const { columns, rows, cells } = this;
    const u = Math.min(Math.max((x + 0.5) * this.cellsPerColumn - 0.5, 0), columns - 1);
    const v = Math.min(Math.max((y + 0.5) * this.cellsPerRow - 0.5, 0), rows - 1);
    const across = u - (u | 0);
    const down = v - (v | 0);
    const a = QUANTITIES * ((v | 0) * columns + (u | 0));
    const b = across > 0 ? a + QUANTITIES : a;
    const c = down > 0 ? a + QUANTITIES * columns : a;
    const d = c + b - a;
    const wd = across * down;
    const wb = across - wd;
    const wc = down - wd;
    const wa = 1 - across - wc;
    this.mean = wa * cells[a] + wb * cells[b] + wc * cells[c] + wd * cells[d];
    this.spread = wa * cells[a + 1] + wb * cells[b + 1] + wc * cells[c + 1] + wd * cells[d + 1];
    this.detail = wa * cells[a + 2] + wb * cells[b + 2] + wc * cells[c + 2] + wd * cells[d + 2];
    this.sharpness = wa * cells[a + 3] + wb * cells[b + 3] + wc * cells[c + 3] + wd * cells[d + 3];
    this.grain = wa * cells[a + 4] + wb * cells[b + 4] + wc * cells[c + 4] + wd * cells[d + 4];
    this.ripple = wa * cells[a + 5] + wb * cells[b + 5] + wc * cells[c + 5] + wd * cells[d + 5];
  }
}
