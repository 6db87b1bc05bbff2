// A stored run's frames again, with their outlines.
import type { Cell, FrameResult, StoredRun } from '@mbptrack/core';
import { altered, frameTablesOf, tableFrames, type FrameRange } from './table-frames.js';

export interface StoredFrame extends FrameResult {
  readonly rows: readonly (readonly Cell[])[];
  readonly frameRow: readonly Cell[];
}

function pixelsByParticle(plane: Int32Array): Map<number, number[]> {
  const lists = new Map<number, number[]>();
  for (let at = 0; at < plane.length; at++) {
    if (plane[at] !== 0 && !lists.get(plane[at])?.push(at)) lists.set(plane[at], [at]);
  }
  return lists;
}

/** Streams all the frames, or those of a range with both ends included. */
export function* storedFrames(run: StoredRun, range?: FrameRange): Generator<StoredFrame> {
  const plane = new Int32Array(run.record.width * run.record.height);
  for (const read of tableFrames(frameTablesOf(run, range))) {
    const { frame, rows } = read;
    if (rows.length > 0) run.labels(frame, plane);
    const outlines = rows.length > 0 ? pixelsByParticle(plane) : undefined;
    const detections = read.detections.map((detection) => {
      const pixels = outlines?.get(detection.particle);
      if (pixels) return { ...detection, pixels: Int32Array.from(pixels) };
      throw altered(
        run.directory,
        `particle ${detection.particle} of frame ${frame} has no outline in labels.fits`,
      );
    });
    yield { ...read, detections };
  }
}
