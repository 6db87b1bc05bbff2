import { gaussianBlur } from '@mbptrack/kernels';
import type { Planes } from './planes.js';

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

function bend(plane: Float32Array, at: number): number {
  return plane[at - 1] - 2 * plane[at] + plane[at + 1];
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

  constructor({ width, height, scaleKm, fine, smooth, regime }: Planes) {
    const spacing = Math.max(1, regime.latticeKm / scaleKm);
    const [xs, ys] = [lattice(width, spacing), lattice(height, spacing)];
    const [columns, rows] = [xs.length / CELL, ys.length / CELL];
    const [count, level, spread, detail, grain, ripple] = Array.from(
      { length: QUANTITIES },
      () => new Float32Array(columns * rows),
    );
    const levels = new Float32Array(xs.length * ys.length).fill(NaN);
    for (let row = 0, node = 0; row < ys.length; row++) {
      for (let column = 0; column < xs.length; column++, node++) {
        const at = ys[row] * width + xs[column];
        const across = bend(fine, at);
        const twice = bend(fine, at - width) - 2 * across + bend(fine, at + width);
        if (Number.isNaN(twice)) continue;
        const cell = ((row / CELL) | 0) * columns + ((column / CELL) | 0);
        count[cell]++;
        level[cell] += levels[node] = fine[at];
        detail[cell] += Math.abs(fine[at] - smooth[at]);
        // The root lets the smooth tops of granules, where only noise bends the image, count for more.
        grain[cell] += Math.sqrt(Math.abs(across + fine[at - width] - 2 * fine[at] + fine[at + width]));
        ripple[cell] += Math.abs(twice);
      }
    }
    const average = (sums: readonly Float32Array[], sigmaKm: number): void => {
      const sigma = sigmaKm / (CELL * spacing * scaleKm);
      const weights = gaussianBlur(count, columns, rows, sigma);
      for (const map of sums) {
        gaussianBlur(map, columns, rows, sigma, map);
        for (let cell = 0; cell < map.length; cell++) map[cell] /= weights[cell];
      }
    };
    average([level], MEAN_SIGMA_KM);
    for (let row = 0, node = 0; row < ys.length; row++) {
      for (let column = 0; column < xs.length; column++, node++) {
        const cell = ((row / CELL) | 0) * columns + ((column / CELL) | 0);
        spread[cell] += Math.abs(levels[node] - level[cell]) || 0;
      }
    }
    average([spread, detail, grain, ripple], SPREAD_SIGMA_KM);

    this.cells = new Float32Array(QUANTITIES * count.length);
    for (let cell = 0, at = 0; cell < count.length; cell++) {
      this.cells[at++] = level[cell];
      this.cells[at++] = spread[cell];
      this.cells[at++] = detail[cell];
      this.cells[at++] = Math.log(detail[cell] / spread[cell] + 0.01);
      this.cells[at++] = Math.log(grain[cell] ** 2 / detail[cell] + 0.1);
      this.cells[at++] = Math.log(ripple[cell] / detail[cell] + 0.15);
    }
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
