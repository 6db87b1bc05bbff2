import type { DetectedObject, Grid } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { BUDGET } from './budget.js';
import type { PackedShapes } from './page-data.js';

const MAX_VALUES = 3 * BUDGET.shapeRuns;

function pack(blobs: Blobs, runs: readonly number[], grid: Grid): PackedShapes | null {
  const blob = runs.length > MAX_VALUES ? null : blobs.add(Int32Array.from(runs));
  return blob === null ? null : { blob, grid };
}

/** The ids are the labels. */
export function packLabels(blobs: Blobs, labels: Int32Array, grid: Grid): PackedShapes | null {
  const runs: number[] = [];
  for (let row = 0; row < labels.length && runs.length <= MAX_VALUES; row += grid.width) {
    const end = row + grid.width;
    for (let i = row; i < end; i++) {
      const label = labels[i];
      if (label === 0) continue;
      const start = i;
      while (i + 1 < end && labels[i + 1] === label) i++;
      runs.push(start, i - start + 1, label);
    }
  }
  return pack(blobs, runs, grid);
}

/** The ids are indices in the list, from 1. */
export function packObjects(
  blobs: Blobs,
  objects: readonly Pick<DetectedObject, 'pixels'>[],
  grid: Grid,
): PackedShapes | null {
  const runs: number[] = [];
  for (let id = 1; id <= objects.length && runs.length <= MAX_VALUES; id++) {
    const { pixels } = objects[id - 1];
    for (let i = 0; i < pixels.length; i++) {
      const start = i;
      while (i + 1 < pixels.length && pixels[i + 1] === pixels[i] + 1 && pixels[i + 1] % grid.width !== 0)
        i++;
      runs.push(pixels[start], i - start + 1, id);
    }
  }
  return pack(blobs, runs, grid);
}
