import { gaussianBlur } from '@mbptrack/kernels';
import type { Planes } from './planes.js';

const LATTICE_KM = 220;
const MEAN_SIGMA_KM = 1300;
const SPREAD_SIGMA_KM = 2600;

/** About one pixel in every `spacing`, placed so that a mirrored axis gives the same pixels. */
function lattice(size: number, spacing: number): Int32Array {
  const count = 2 * Math.max(1, Math.round(size / spacing / 2));
  const index = (i: number): number => Math.floor(((i + 0.5) * size) / count);
  return Int32Array.from({ length: count }, (_, i) =>
    i < count / 2 ? index(i) : size - 1 - index(count - 1 - i),
  );
}

/**
 * The granulation within a few Mm of a place. Judging a peak against it, and not against the whole
 * frame, allows for limb darkening, uneven seeing and spots elsewhere in the field.
 */
export class Surroundings {
  /** These four describe the place last visited. */
  mean = NaN;
  /** The mean absolute departure from `mean`. */
  spread = NaN;
  /** The mean absolute value of fine − smooth, which grows with the sharpness. */
  detail = NaN;
  /** The same for the pixel-to-pixel ripple of the fine plane, which grows with the noise. */
  ripple = NaN;

  private readonly columns: number;
  private readonly rows: number;
  private readonly maps: Float32Array[];

  constructor(private readonly planes: Planes) {
    const { width, height, scaleKm, fine, smooth } = planes;
    const [xs, ys] = [width, height].map((size) => lattice(size, Math.max(1, LATTICE_KM / scaleKm)));
    const [columns, rows] = [xs.length, ys.length];
    const [level, spread, detail, ripple] = [0, 1, 2, 3].map(() => new Float32Array(columns * rows));
    for (let row = 0, node = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, node++) {
        const at = ys[row] * width + xs[column];
        level[node] = fine[at];
        detail[node] = Math.abs(fine[at] - smooth[at]);
        const inside = xs[column] > 0 && xs[column] < width - 1 && ys[row] > 0 && ys[row] < height - 1;
        ripple[node] = inside
          ? Math.abs(bend(fine, at - width) - 2 * bend(fine, at) + bend(fine, at + width))
          : NaN;
      }
    }
    const mean = gaussianBlur(level, columns, rows, MEAN_SIGMA_KM / LATTICE_KM);
    for (let node = 0; node < mean.length; node++) spread[node] = Math.abs(level[node] - mean[node]);
    for (const map of [spread, detail, ripple])
      gaussianBlur(map, columns, rows, SPREAD_SIGMA_KM / LATTICE_KM, map);
    this.columns = columns;
    this.rows = rows;
    this.maps = [mean, spread, detail, ripple];
  }

  /** Within a few percent of `detail`, and far quicker than a visit. It may be NaN. */
  roughDetail(x: number, y: number): number {
    const { columns, rows, planes } = this;
    return this.maps[2][
      ((((y + 0.5) * rows) / planes.height) | 0) * columns + ((((x + 0.5) * columns) / planes.width) | 0)
    ];
  }

  /** Interpolates between the valid ones of the four nearest nodes; NaN when there is none. */
  visit(x: number, y: number): void {
    const { columns, rows, maps } = this;
    const u = Math.min(Math.max(((x + 0.5) * columns) / this.planes.width - 0.5, 0), columns - 1.000001);
    const v = Math.min(Math.max(((y + 0.5) * rows) / this.planes.height - 0.5, 0), rows - 1.000001);
    const across = u - (u | 0);
    const down = v - (v | 0);
    let total = 0;
    this.mean = this.spread = this.detail = this.ripple = 0;
    for (let corner = 0; corner < 4; corner++) {
      const node = ((v | 0) + (corner >> 1)) * columns + (u | 0) + (corner & 1);
      if (Number.isNaN(maps[3][node])) continue;
      const weight = (corner & 1 ? across : 1 - across) * (corner >> 1 ? down : 1 - down);
      total += weight;
      this.mean += weight * maps[0][node];
      this.spread += weight * maps[1][node];
      this.detail += weight * maps[2][node];
      this.ripple += weight * maps[3][node];
    }
    this.mean /= total;
    this.spread /= total;
    this.detail /= total;
    this.ripple /= total;
  }
}

function bend(plane: Float32Array, at: number): number {
  return plane[at - 1] - 2 * plane[at] + plane[at + 1];
}
