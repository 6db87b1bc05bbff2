import type { PackedTable } from '../../src/page-data.js';
import { cached } from './cache.js';
import { loadTable, type LoadedTable } from './table.js';

type Values = Float32Array | Float64Array;

/** The table of detections, with its rows linked into tracks. */
export class Detections {
  readonly frame: Values;
  readonly particle: Values;
  readonly x: Values;
  readonly y: Values;
  readonly polarity: Values;
  readonly filled: Values;
  /** For each row, the same track's row before it, or -1. */
  readonly previous: Int32Array;
  private readonly lastRows = new Map<number, number>();

  constructor(readonly table: LoadedTable) {
    this.frame = table.values('frame');
    this.particle = table.values('particle');
    this.x = table.values('x');
    this.y = table.values('y');
    this.polarity = table.values('polarity');
    this.filled = table.values('filled');
    this.previous = Int32Array.from(this.particle, (particle, row) => {
      const before = this.lastRows.get(particle) ?? -1;
      this.lastRows.set(particle, row);
      return before;
    });
  }

  rowsOfFrame(frame: number): number[] {
    const first = this.frame.indexOf(frame);
    const rows = [];
    for (let row = first; this.frame[row] === frame; row++) rows.push(row);
    return rows;
  }

  rowsOfTrack(particle: number): number[] {
    const rows = [];
    for (let row = this.lastRows.get(particle) ?? -1; row >= 0; row = this.previous[row]) rows.push(row);
    return rows.reverse();
  }
}

export const loadDetections = cached(async (table: PackedTable) => new Detections(await loadTable(table)));
