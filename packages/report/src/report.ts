import type { Comparison, Summary } from '@mbptrack/analysis';
import type { RunPixels, StoredRun } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { BUDGET, TOTAL_BYTES } from './budget.js';
import { packExplanation } from './pack-explanation.js';
import { FramePacker } from './pack-frames.js';
import { packTables } from './pack-tables.js';
import type { PackedExplanation, PageData } from './page-data.js';
import { chooseBin, planFrames, countFrames, type FrameCounts, type Plan } from './plan.js';
import { outlineRecord } from './record-outline.js';
import { writeReportFile } from './report-file.js';
import { columnIndex, rowsIn, toRanges } from './rows.js';
import { describeRanges } from './thinning.js';

export interface ReportedRun {
  readonly run: StoredRun;
  /** Null when the inputs cannot be read any more. */
  readonly pixels: RunPixels | null;
  /** Why there are no pixels. */
  readonly note?: string;
}

/** Set aside for the tables before they are read: so much a detection, up to the second figure. */
const TABLE_BYTES = { row: 60, all: 8e6 };
/** Later frames may compress less well than the first. */
const FRAME_MARGIN = 1.05;

/** Writes the report of one run or, with `comparison`, of several on the same data and in its order. */
export async function writeReport(
  path: string,
  runs: readonly ReportedRun[],
  comparison?: Comparison,
): Promise<void> {
  const names = runs.map(({ run }, i) => comparison?.runs[i]?.name ?? run.record.pipeline.name);
  await writeReportFile(path, `${names.join(', ')} · mbptrack`, async (blobs) => ({
    ...(await packRuns(blobs, runs, names)),
    comparison: comparison ?? null,
  }));
}

async function packRuns(
  blobs: Blobs,
  runs: readonly ReportedRun[],
  names: readonly string[],
): Promise<Omit<PageData, 'comparison'>> {
  const { width, height } = runs[0].run.record;
  const hasPixels = runs.some(({ pixels }) => pixels);
  const explanations = await packExplanations(blobs, runs);
  const frameCounts = countFrames(runs.map(({ run }) => run));
  const bin = chooseBin(width, height, frameCounts);
  const labels = new Int32Array(width * height);
  const packers = runs.map(({ run, pixels }) => new FramePacker(run, pixels, blobs, bin, labels));
  const packFrame = async (frame: number): Promise<void> => {
    for (const packer of packers) await packer.pack(frame);
  };

  // The first frame tells what a frame costs.
  const first = frameCounts.usable[0] ?? frameCounts.firstFrame;
  blobs.limit = TOTAL_BYTES - TABLE_BYTES.all;
  await packFrame(first);
  blobs.limit = TOTAL_BYTES;
  const frameBytes = FRAME_MARGIN * blobs.sizeOf(packers.flatMap((packer) => packer.blobsOf(first)));
  const detections = runs.reduce((sum, { run }) => sum + run.record.counts.detections, 0);
  const left = TOTAL_BYTES - blobs.bytes - Math.min(TABLE_BYTES.all, TABLE_BYTES.row * detections);
  const plan = planFrames(frameCounts, {
    pixelsRead: width * height,
    pixelsKept: hasPixels ? (width * height) / bin ** 2 : 0,
    byteShare: frameBytes / (Math.max(0, left) + frameBytes),
    runCount: runs.length,
  });

  const notes = new Set<string>();
  const tables = runs.map(({ run }) => {
    const rows = Math.min(countRows(run, plan), BUDGET.detectionRows);
    return packTables(blobs, run, plan, { rows, share: 1 / runs.length }, (note) => notes.add(note));
  });
  const frames: number[] = [];
  for (const frame of plan.frames) {
    await packFrame(frame);
    if (frames.length > 0 && packers.some((packer) => packer.lacksImage(frame))) break;
    frames.push(frame);
  }

  const shown = packers.map((packer) => packer.describe(frames));
  if (packers.some((packer) => packer.lacksImage(frames[0]))) notes.add('Some images did not fit.');
  if (shown.flat().some(({ shapes }) => !shapes))
    notes.add('Where outlines did not fit, rings mark the objects.');

  return {
    windows: plan.windows,
    thinning: [...describeThinning(frameCounts, { ...plan, frames }, hasPixels ? bin : 1), ...notes],
    runs: runs.map(({ run, pixels, note }, i) => ({
      name: names[i],
      record: outlineRecord(run.record),
      summary: run.summary as Summary,
      frames: shown[i],
      tables: tables[i],
      explanation: explanations[i],
      missingPixels: pixels ? null : (note ?? 'The input files cannot be read.'),
    })),
  };
}

async function packExplanations(
  blobs: Blobs,
  runs: readonly ReportedRun[],
): Promise<(PackedExplanation | null)[]> {
  const explanations = [];
  for (const [i, { run, pixels }] of runs.entries()) {
    // The first run stores the input image for all, and each leaves what it does not use to the next.
    blobs.limit = BUDGET.stageBytes * (0.5 + (0.5 * (i + 1)) / runs.length);
    const explanation = await pixels?.explain();
    explanations.push(explanation ? packExplanation(blobs, explanation, run.record, 1 / runs.length) : null);
  }
  return explanations;
}

function countRows(run: StoredRun, { windows }: Plan): number {
  const objects = columnIndex(run.table('frames').columns, 'objects');
  let rows = 0;
  for (const row of rowsIn(run, 'frames', windows)) rows += Number(row[objects]) || 0;
  return rows;
}

function describeThinning({ rows }: FrameCounts, { frames, windows }: Plan, bin: number): string[] {
  const sentences = [];
  if (frames.length < rows.length) {
    const ranges = describeRanges(toRanges(frames));
    sentences.push(`The player shows ${frames.length} of ${rows.length} frames (${ranges}).`);
  }
  if (bin > 1) sentences.push(`Images are binned ${bin} × ${bin}; outlines and positions are exact.`);
  if (windows.reduce((sum, { first, last }) => sum + last - first + 1, 0) < rows.length) {
    sentences.push(`Trails, light curves and events cover frames ${describeRanges(windows)}.`);
  }
  return sentences;
}
