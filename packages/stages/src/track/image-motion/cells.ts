// Lucas-Kanade sums over small square cells. Every estimate of a displacement is linear in them.
import type { Texture } from './texture.js';

/** The side of a cell, in pixels of the texture. */
export const CELL = 6;
/** The gradient reaches 2 pixels, and the blurs are one-sided near the edge. */
export const MARGIN = 3;

export interface Field {
  readonly x: Float32Array;
  readonly y: Float32Array;
}

/** One texture as the template of a match. */
export class Cells {
  readonly columns: number;
  readonly rows: number;
  readonly count: number;
  /** The sums of the gradient's products, over the pixels that the latest `compare` could use. */
  readonly xx: Float32Array;
  readonly xy: Float32Array;
  readonly yy: Float32Array;
  /** Those sums times each cell's own best displacement. */
  readonly pull: Field;
  /** The sums of the template's square, of the other's, and of their product. */
  readonly aa: Float32Array;
  readonly bb: Float32Array;
  readonly ab: Float32Array;

  constructor(private readonly template: Texture) {
    [this.columns, this.rows] = [template.width, template.height].map((side) =>
      Math.max(0, Math.floor((side - 2 * MARGIN) / CELL)),
    );
    this.count = this.columns * this.rows;
    [this.xx, this.xy, this.yy, this.aa, this.bb, this.ab] = Array.from(
      { length: 6 },
      () => new Float32Array(this.count),
    );
    this.pull = this.newField();
  }

  newField(): Field {
    return { x: new Float32Array(this.count), y: new Float32Array(this.count) };
  }

  /** Compares each cell with the other texture, displaced by that cell's `guess`. */
  compare(other: Texture, guess: Field): void {
    for (let cell = 0; cell < this.count; cell++)
      this.compareCell(other.data, cell, guess.x[cell], guess.y[cell]);
  }

  private compareCell(b: Float32Array, cell: number, dx: number, dy: number): void {
    const { data: a, width, height } = this.template;
    const left = MARGIN + CELL * (cell % this.columns);
    const top = MARGIN + CELL * Math.floor(cell / this.columns);
    const wholeX = Math.floor(dx);
    const wholeY = Math.floor(dy);
    const u = dx - wholeX;
    const v = dy - wholeY;
    const offset = wholeY * width + wholeX;
    const fromX = Math.max(left, MARGIN - 1 - wholeX);
    const toX = Math.min(left + CELL, width - MARGIN - wholeX);
    const toY = Math.min(top + CELL, height - MARGIN - wholeY);
    let xx = 0,
      xy = 0,
      yy = 0,
      px = 0,
      py = 0,
      aa = 0,
      bb = 0,
      ab = 0;
    for (let y = Math.max(top, MARGIN - 1 - wholeY); y < toY; y++) {
      for (let at = y * width + fromX; at < y * width + toX; at++) {
        const near = at + offset;
        const upper = b[near] + u * (b[near + 1] - b[near]);
        const there = upper + v * (b[near + width] + u * (b[near + width + 1] - b[near + width]) - upper);
        const gx = (8 * (a[at + 1] - a[at - 1]) - (a[at + 2] - a[at - 2])) / 12;
        const gy = (8 * (a[at + width] - a[at - width]) - (a[at + 2 * width] - a[at - 2 * width])) / 12;
        const change = a[at] - there;
        if (Number.isNaN(change + gx + gy)) continue;
        xx += gx * gx;
        xy += gx * gy;
        yy += gy * gy;
        px += gx * change;
        py += gy * change;
        aa += a[at] * a[at];
        bb += there * there;
        ab += a[at] * there;
      }
    }
    this.xx[cell] = xx;
    this.xy[cell] = xy;
    this.yy[cell] = yy;
    this.pull.x[cell] = xx * dx + xy * dy + px;
    this.pull.y[cell] = xy * dx + yy * dy + py;
    this.aa[cell] = aa;
    this.bb[cell] = bb;
    this.ab[cell] = ab;
  }
}
