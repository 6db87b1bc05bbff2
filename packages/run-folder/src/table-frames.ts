// A run's frames as its tables alone give them, without outlines.
import { join } from 'node:path';
import type { TableFrame } from '@mbptrack/analysis';
import {
  columnIndices,
  toColumns,
  UserError,
  type Cell,
  type ColumnCells,
  type FrameStatus,
  type StoredRun,
  type Table,
} from '@mbptrack/core';

const LOCATING = ['particle', 'x', 'y', 'polarity', 'filled', 'edge'];

export interface FrameRange {
  readonly first: number;
  readonly last: number;
}

interface FrameTables {
  readonly directory: string;
  readonly cadenceS: number | null;
  readonly detections: Table;
  readonly frames: Table;
  readonly range?: FrameRange;
}

export interface ReadFrame extends TableFrame {
  readonly rows: readonly (readonly Cell[])[];
  readonly frameRow: readonly Cell[];
}

export function altered(directory: string, cause: string): UserError {
  return new UserError(
    `${join(directory, 'detections.csv')} is not as the run wrote it: ${cause}. Restore the file, and put ` +
      'corrections in an edits.csv for mbptrack revise.',
  );
}

export function frameTablesOf(run: StoredRun, range?: FrameRange): FrameTables {
  return {
    directory: run.directory,
    cadenceS: run.record.cadenceS?.value ?? null,
    detections: run.table('detections', range),
    // A note or a path may span lines, so frames.csv is not searched for the range.
    frames: run.table('frames'),
    range,
  };
}

/** Joins a row of frames.csv with that frame's columns of detections.csv. */
export function joinFrame(
  tables: FrameTables,
  frameRow: readonly Cell[],
  cells: readonly ColumnCells[],
): TableFrame {
  const { cadenceS } = tables;
  const inFrames = columnIndices(tables.frames.columns, 'frame', 'time_s', 'status', 'valid_area_px');
  const [frame, timeS, status, validAreaPx] = inFrames.map((at) => frameRow[at] as number);
  const { columns } = tables.detections;
  const [particles, x, y, signs, filled, edge] = columnIndices(columns, ...LOCATING).map(
    (index) => (cells[index] ?? new Float64Array(cells[0].length)) as Float64Array,
  );
  const detections: TableFrame['detections'][number][] = [];
  for (let i = 0; i < particles.length; i++) {
    const particle = particles[i];
    if (!(particle > (i > 0 ? particles[i - 1] : 0)))
      throw altered(tables.directory, `the particles of frame ${frame} do not ascend`);
    const polarity = (Math.sign(signs[i]) || 0) as -1 | 0 | 1;
    detections.push({ particle, x: x[i], y: y[i], polarity, filled: filled[i] === 1, edge: edge[i] === 1 });
  }
  const tick = Number.isNaN(timeS) || !cadenceS ? frame : Number((timeS / cadenceS).toFixed(6));
  return {
    frame,
    tick,
    timeS,
    status: String(status) as FrameStatus,
    validAreaPx,
    detections,
    cells,
    frameRow,
  };
}

export function* tableFrames(tables: FrameTables): Generator<ReadFrame> {
  const { range } = tables;
  const detections = tables.detections.rows()[Symbol.iterator]();
  try {
    let next = detections.next();
    for (const frameRow of tables.frames.rows()) {
      const frame = frameRow[0] as number;
      if (range && frame > range.last) break;
      if (range && frame < range.first) continue;
      const rows: (readonly Cell[])[] = [];
      for (; !next.done && next.value[0] === frame; next = detections.next()) rows.push(next.value);
      yield { ...joinFrame(tables, frameRow, toColumns(tables.detections.columns, rows)), rows, frameRow };
    }
    if (!next.done) throw altered(tables.directory, `a row of frame ${next.value[0]} is out of order`);
  } finally {
    detections.return?.();
  }
}
