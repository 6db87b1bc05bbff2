// A stored run's frames again, as TableWriter takes them.
import { join } from 'node:path';
import {
  UserError,
  type Cell,
  type Column,
  type Detection,
  type FrameStatus,
  type StoredRun,
} from '@mbptrack/core';
import type { TabledFrame } from './table-writer.js';

export interface StoredFrame extends TabledFrame {
  /** Its row of frames.csv. */
  readonly frameRow: readonly Cell[];
}

/** The index of each name among the columns, or −1. */
export function columnIndices(columns: readonly Column[], ...names: string[]): number[] {
  return names.map((name) => columns.findIndex((column) => column.name === name));
}

function pixelsByParticle(plane: Int32Array): Map<number, number[]> {
  const lists = new Map<number, number[]>();
  for (let at = 0; at < plane.length; at++) {
    if (plane[at] !== 0 && !lists.get(plane[at])?.push(at)) lists.set(plane[at], [at]);
  }
  return lists;
}

function altered({ directory }: StoredRun, cause: string): UserError {
  return new UserError(
    `${join(directory, 'detections.csv')} is not as the run wrote it: ${cause}. Restore the file, and put ` +
      'corrections in an edits.csv for mbptrack revise.',
  );
}

function joined(
  run: StoredRun,
  frameRow: readonly Cell[],
  rows: (readonly Cell[])[],
  plane: Int32Array,
): StoredFrame {
  const { columns, cadenceS } = run.record;
  const [frame, timeS, status, validAreaPx] = columnIndices(
    columns.frames,
    'frame',
    'time_s',
    'status',
    'valid_area_px',
  ).map((at) => frameRow[at] as number);
  if (rows.length > 0) run.labels(frame, plane);
  const outlines = rows.length > 0 ? pixelsByParticle(plane) : undefined;
  const indices = columnIndices(columns.detections, 'particle', 'x', 'y', 'polarity', 'filled', 'edge');
  let previous = 0;
  const detections = rows.map((row): Detection => {
    const [particle, x, y, polarity, filled, edge] = indices.map((at) => row[at] as number);
    const pixels = outlines?.get(particle);
    if (!pixels) throw altered(run, `particle ${particle} of frame ${frame} has no outline in labels.fits`);
    if (particle <= previous) throw altered(run, `the particles of frame ${frame} do not ascend`);
    previous = particle;
    const sign = (Math.sign(polarity) || 0) as Detection['polarity'];
    return {
      particle,
      x,
      y,
      pixels: Int32Array.from(pixels),
      polarity: sign,
      filled: filled === 1,
      edge: edge === 1,
    };
  });
  const tick = Number.isNaN(timeS) || !cadenceS ? frame : Number((timeS / cadenceS.value).toFixed(6));
  return {
    frame,
    tick,
    timeS,
    status: String(status) as FrameStatus,
    validAreaPx,
    detections,
    rows,
    frameRow,
  };
}

/** Streams all the frames, or those of a range with both ends included. */
export function* storedFrames(
  run: StoredRun,
  range?: { readonly first: number; readonly last: number },
): Generator<StoredFrame> {
  const plane = new Int32Array(run.record.width * run.record.height);
  const detections = run.table('detections', range).rows()[Symbol.iterator]();
  try {
    let next = detections.next();
    // A note or a path may span lines, so frames.csv is not searched for the range.
    for (const frameRow of run.table('frames').rows()) {
      const frame = frameRow[0] as number;
      if (range && frame > range.last) break;
      if (range && frame < range.first) continue;
      const rows: (readonly Cell[])[] = [];
      for (; !next.done && next.value[0] === frame; next = detections.next()) rows.push(next.value);
      yield joined(run, frameRow, rows, plane);
    }
    if (!next.done) throw altered(run, `a row of frame ${next.value[0]} is out of order`);
  } finally {
    detections.return?.();
  }
}
