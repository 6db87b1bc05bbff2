import type { StoredRun } from '@mbptrack/core';
import { binFor, BUDGET } from './budget.js';
import type { Range } from './page-data.js';
import { columnIndex, toRanges } from './rows.js';
import { chooseClips, widenClips } from './thinning.js';

/** What frames.csv tells of all the runs in a report. */
export interface FrameCounts {
  readonly firstFrame: number;
  /** Detections by index in the run, summed over the runs. */
  readonly rows: Float64Array;
  /** The numbers of the frames that some run could use. */
  readonly usable: readonly number[];
}

export function countFrames(runs: readonly StoredRun[]): FrameCounts {
  const { firstFrame, frameCount } = runs[0].record;
  const rows = new Float64Array(frameCount);
  const ok = new Uint8Array(frameCount);
  for (const run of runs) {
    const table = run.table('frames');
    const [status, objects] = ['status', 'objects'].map((name) => columnIndex(table.columns, name));
    for (const row of table.rows()) {
      const index = (row[0] as number) - firstFrame;
      rows[index] += Number(row[objects]) || 0;
      if (row[status] === 'ok') ok[index] = 1;
    }
  }
  return { firstFrame, rows, usable: [...ok.keys()].filter((i) => ok[i]).map((i) => firstFrame + i) };
}

/** Every run's frames are read, so a comparison of many runs gets fewer. */
function pixelBudget(runCount: number): number {
  return BUDGET.framePixels / Math.max(1, runCount / 3.5);
}

export function chooseBin(width: number, height: number, frameCounts: FrameCounts): number {
  const frames = Math.min(BUDGET.fewestFrames, Math.max(1, frameCounts.usable.length));
  return binFor(width, height, Math.min(BUDGET.largestFrame, BUDGET.framePixels / frames));
}

export interface FrameCost {
  /** Stored pixels that are read, and those that are kept after binning. */
  readonly pixelsRead: number;
  readonly pixelsKept: number;
  /** The part of the remaining bytes that one frame takes. */
  readonly byteShare: number;
  readonly runCount: number;
}

export interface Plan {
  readonly frames: readonly number[];
  readonly windows: readonly Range[];
}

/** Reading a pixel costs about a quarter of what keeping it does. */
const READ_PER_KEPT = 4;

export function planFrames({ firstFrame, rows, usable }: FrameCounts, cost: FrameCost): Plan {
  const busiest = rows.reduce((most, count) => Math.max(most, count), 0);
  const total = rows.reduce((sum, count) => sum + count, 0);
  const fitting = Math.min(
    BUDGET.frames,
    pixelBudget(cost.runCount) / Math.max(cost.pixelsKept, cost.pixelsRead / READ_PER_KEPT),
    1 / cost.byteShare,
    total > BUDGET.detectionRows ? BUDGET.detectionRows / busiest : Infinity,
  );
  const count = Math.max(1, Math.floor(fitting));
  const all = rows.length <= count || usable.length === 0;
  const frames = chooseClips(all ? Array.from(rows, (_, i) => firstFrame + i) : usable, count).flat();
  const indices = toRanges(frames.map((frame) => frame - firstFrame));
  const windows =
    total <= BUDGET.detectionRows
      ? [{ first: 0, last: rows.length - 1 }]
      : widenClips(indices, rows, BUDGET.detectionRows);
  return {
    frames,
    windows: windows.map(({ first, last }) => ({ first: firstFrame + first, last: firstFrame + last })),
  };
}
