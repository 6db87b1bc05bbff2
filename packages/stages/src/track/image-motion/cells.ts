// Lucas-Kanade sums over small square cells. Every estimate of a displacement is linear in them.
import { scratch } from '@mbptrack/kernels';
import { kernels } from './kernels.js';
import type { Texture } from './texture.js';

/** The side of a cell, in pixels of the texture. */
export const CELL = 6;
/** The gradient reaches 2 pixels, and the blurs are one-sided near the edge. */
export const MARGIN = 3;

const PLANES = 8;

export interface VectorField {
  readonly x: Float32Array;
  readonly y: Float32Array;
}

export function cellsIn({ width, height }: Texture): { columns: number; rows: number } {
  const [columns, rows] = [width, height].map((side) => Math.max(0, Math.floor((side - 2 * MARGIN) / CELL)));
  return { columns, rows };
}

export class Cells {
  readonly columns: number;
  readonly rows: number;
  readonly count: number;
  /** The sums of the gradient's products, over the pixels that the latest `compare` could use. */
  readonly xx: Float32Array;
  readonly xy: Float32Array;
  readonly yy: Float32Array;
  /** Those sums times each cell's own best displacement. */
  readonly pull: VectorField;
  /** The sums of the template's square, of the other's, and of their product. */
  readonly aa: Float32Array;
  readonly bb: Float32Array;
  readonly ab: Float32Array;
  private readonly sums: Float32Array;

  constructor(columns: number, rows: number) {
    this.columns = columns;
    this.rows = rows;
    this.count = this.columns * this.rows;
    this.sums = new Float32Array(PLANES * this.count);
    const planes = Array.from({ length: PLANES }, (_, plane) =>
      this.sums.subarray(plane * this.count, (plane + 1) * this.count),
    );
    [this.xx, this.xy, this.yy] = planes;
    this.pull = { x: planes[3], y: planes[4] };
    [this.aa, this.bb, this.ab] = planes.slice(5);
  }

  newVectorField(): VectorField {
    return { x: new Float32Array(this.count), y: new Float32Array(this.count) };
  }

  /** Compares each cell of the template with the other texture, displaced by that cell's `guess`. The powers are `aa`, `bb` and `ab`. */
  compare({ data, width, height }: Texture, other: Texture, guess: VectorField, withPowers = true): void {
    const { columns, count } = this;
    const { a, b, guesses, sums } = scratch({
      a: [Float32Array, data.length],
      b: [Float32Array, data.length],
      guesses: [Float32Array, 2 * count],
      sums: [Float32Array, PLANES * count],
    });
    a.set(data);
    b.set(other.data);
    guesses.set(guess.x);
    guesses.set(guess.y, count);
    // prettier-ignore
    kernels().compareCells(
      a.byteOffset, b.byteOffset, width, height, CELL, MARGIN, columns, count,
      guesses.byteOffset, sums.byteOffset, Number(withPowers),
    );
    this.sums.set(withPowers ? sums : sums.subarray(0, 5 * count));
  }
}
