// Knots are outlined from the first row down, since jumping about a large frame costs more than the outlines do.
// But none goes before a more confident one that could claim the same pixels.
import type { Knot } from './join-peaks.js';
import type { Planes } from './planes.js';

/** Knots in the order of their ranks, and the image's rows that they need, which may begin or end outside it. */
interface KnotBand {
  top: number;
  bottom: number;
  readonly knots: Knot[];
}

// A band is this many cells high, and a cell is as wide as an outline's radius.
const BAND_CELLS = 16;

const cellOf = (position: number, count: number): number => Math.min(Math.max(position | 0, 0), count - 1);

/** `radius` is that of an outline, and `border` how far round a summit or an outline pixels are read. */
export function bandsOf(knots: readonly Knot[], planes: Planes, radius: number, border: number): KnotBand[] {
  const { width, left, top, step } = planes;
  const cell = radius + 1;
  const columns = Math.floor((width * step) / cell) + 1;
  const rows = Math.floor((planes.height * step) / cell) + 1;
  // For each cell, the last band that has a knot which reaches it.
  const latest = new Int32Array(columns * rows);
  const bands: KnotBand[] = [];
  while (bands.length * BAND_CELLS < rows) bands.push({ top: Infinity, bottom: -Infinity, knots: [] });
  for (let rank = 0; rank < knots.length; rank++) {
    const knot = knots[rank];
    const { x, y } = knot.leader;
    let extent = cell;
    for (let i = 0; i < knot.summits.length; i++) {
      const at = knot.summits[i];
      const row = (at / width) | 0;
      extent = Math.max(
        extent,
        Math.abs(left + step * (at - row * width) - x) + 1,
        Math.abs(top + step * row - y) + 1,
      );
    }
    const first = cellOf((x - extent) / cell, columns);
    const last = cellOf((x + extent) / cell, columns);
    const upper = cellOf((y - extent) / cell, rows) * columns;
    const lower = cellOf((y + extent) / cell, rows) * columns;
    let index = (cellOf(y / cell, rows) / BAND_CELLS) | 0;
    for (let row = upper; row <= lower; row += columns)
      for (let at = row + first; at <= row + last; at++) index = Math.max(index, latest[at]);
    for (let row = upper; row <= lower; row += columns)
      for (let at = row + first; at <= row + last; at++) latest[at] = index;
    const band = bands[index];
    band.knots.push(knot);
    // One row more above, whose end is the border left of the next.
    band.top = Math.min(band.top, Math.floor(y - extent) - border - 1);
    band.bottom = Math.max(band.bottom, Math.ceil(y + extent) + border + 1);
  }
  return bands;
}
