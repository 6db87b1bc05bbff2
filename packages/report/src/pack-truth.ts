import type { JudgedFrame } from '@mbptrack/analysis';
import type { Grid, StoredRun } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { packObjects } from './pack-shapes.js';
import { JUDGEMENTS, type PackedTruth } from './page-data.js';

/** Judges a frame of a run, given its plane of labels. Null for a frame that the truth does not cover. */
export type ReportedTruth = (
  run: StoredRun,
  frame: number,
  labels: Int32Array,
) => Promise<JudgedFrame | null>;

export function packTruth(
  blobs: Blobs,
  { truth, found, outlines }: JudgedFrame,
  grid: Grid,
): PackedTruth | null {
  const marks = [
    ...truth.flatMap(([{ x, y }, judgement]) => [x, y, 0, JUDGEMENTS.indexOf(judgement)]),
    ...found.flatMap(([{ x, y, particle = 0 }, judgement]) => [
      x,
      y,
      particle,
      JUDGEMENTS.indexOf(judgement),
    ]),
  ];
  const blob = blobs.add(Float64Array.from(marks));
  return blob === null ? null : { blob, shapes: outlines ? packObjects(blobs, outlines, grid) : null };
}
