import type { Grid } from '@mbptrack/core';
import { indexAt, type Position } from './grid.js';

/** Takes an outline's straight pieces, in stored-frame coordinates. */
type Pen = Pick<Path2D, 'moveTo' | 'lineTo'>;

/** Objects as stretches of rows: triples of first pixel, length and id. */
export class Shapes {
  /** Offsets of the triples, by id and then by first pixel. */
  private readonly order: Int32Array;

  constructor(
    private readonly runs: Int32Array,
    readonly grid: Grid,
  ) {
    this.order = Int32Array.from({ length: runs.length / 3 }, (_, i) => 3 * i).sort(
      (a, b) => runs[a + 2] - runs[b + 2] || runs[a] - runs[b],
    );
  }

  /** The id of the object at a position, or 0. */
  idAt(position: Position): number {
    const pixel = indexAt(this.grid, position);
    const { runs } = this;
    for (let i = 0; i < runs.length; i += 3) {
      if (pixel >= runs[i] && pixel < runs[i] + runs[i + 1]) return runs[i + 2];
    }
    return 0;
  }

  /** Draws each object's boundary with the pen chosen for it, if any. */
  trace(penFor: (id: number) => Pen | undefined): void {
    const { runs, order } = this;
    for (let from = 0, to = 0; from < order.length; from = to) {
      const id = runs[order[from] + 2];
      while (to < order.length && runs[order[to] + 2] === id) to++;
      const pen = penFor(id);
      if (pen) this.traceObject(order.subarray(from, to), pen);
    }
  }

  private traceObject(own: Int32Array, pen: Pen): void {
    const { runs } = this;
    const { width, bin, left, top } = this.grid;
    const line = (x1: number, y1: number, x2: number, y2: number): void => {
      pen.moveTo(left + x1 * bin - 0.5, top + y1 * bin - 0.5);
      pen.lineTo(left + x2 * bin - 0.5, top + y2 * bin - 0.5);
    };
    // One pass for the lower and left edges, one for the upper and right.
    for (const side of [0, 1]) {
      let cursor = 0;
      for (const run of own) {
        const [x, y, length] = [runs[run] % width, Math.floor(runs[run] / width), runs[run + 1]];
        line(x + side * length, y, x + side * length, y + 1);
        const rowStart = (y + 2 * side - 1) * width;
        while (cursor < own.length && runs[own[cursor]] + runs[own[cursor] + 1] <= rowStart + x) cursor++;
        let open = x;
        for (let i = cursor; i < own.length && runs[own[i]] < rowStart + x + length; i++) {
          const start = runs[own[i]] - rowStart;
          if (start > open) line(open, y + side, start, y + side);
          open = start + runs[own[i] + 1];
        }
        if (open < x + length) line(open, y + side, x + length, y + side);
      }
    }
  }
}
