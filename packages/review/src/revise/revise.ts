import { copyFileSync, existsSync, realpathSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import {
  listNotices,
  createImage,
  toColumns,
  UserError,
  wholeGrid,
  type HeaderCard,
  type RecordedEdit,
  type Registry,
  type RunPixels,
  type RunRecord,
  type StoredRun,
  type CodedMessage,
  type Notice,
} from '@mbptrack/core';
import { renderOverlay } from '@mbptrack/report';
import {
  checkEdits,
  describeEdit,
  kindOf,
  readEdits,
  TableWriter,
  type Edit,
  type StoredFrame,
  type WrittenTables,
} from '@mbptrack/run-folder';
import {
  inFreshFolder,
  checkpoint,
  VERSION,
  type Control,
  type OutputOptions,
  registryWith,
  REVIEWED_FILE,
  exportFormats,
  type ReopenedRun,
  resultIn,
  type RunResult,
  STAGE_VIEW_FILE,
  NoImages,
  type ReopenOptions,
  withRun,
  finishRunFolder,
} from '@mbptrack/runner';
import { Editor, type Outcome } from './editor.js';
import { ForcedDetector } from './forced-detector.js';
import { reviewedTruthText } from './reviewed-truth.js';
import { Revision } from './revision.js';
import { trackerLimits } from './tracker-limits.js';

export interface ReviseOptions extends ReopenOptions, Omit<OutputOptions, 'keep'>, Omit<Control, 'workers'> {
  /** The path of an edits.csv, or its rows. */
  readonly edits: string | readonly Edit[];
}

const MOST_EDITS_NAMED = 20;

function editWarnings(
  edits: readonly Edit[],
  outcomes: readonly Outcome[],
  placeOf: (index: number) => string,
): CodedMessage[] {
  const named = (textOf: (outcome: Outcome) => string | undefined, rest: string): string[] => {
    const all = outcomes.flatMap((outcome, i) =>
      textOf(outcome) ? `${placeOf(i)}: ${describeEdit(edits[i])} ${textOf(outcome)}` : [],
    );
    const more = all.length - MOST_EDITS_NAMED;
    return [...all.slice(0, MOST_EDITS_NAMED), ...(more > 0 ? [`${more} more edits ${rest}.`] : [])];
  };
  const unapplied = named(
    ({ note }) => note && `was not applied: ${note}.`,
    'were not applied; run.json lists them',
  );
  const tooFast = named(
    ({ longStep }) =>
      longStep?.() &&
      `makes ${longStep()}. It was applied, and inflates the speeds. If it is a slip, delete that edit.`,
    'make steps that are too long',
  );
  return [
    ...unapplied.map((message) => ({ code: 'edit-not-applied', message })),
    ...tooFast.map((message) => ({ code: 'edit-too-fast', message })),
  ];
}

/** From the old labels.fits, so that it does not depend on the inputs being there. */
async function wcsOf({ directory }: StoredRun, registry: Registry): Promise<readonly HeaderCard[] | null> {
  const file = await registry.readers.get('fits')?.open(join(directory, 'labels.fits'), {});
  file?.close?.();
  return file?.wcs ?? null;
}

async function drawOverlay(
  path: string,
  { frame, detections }: StoredFrame,
  record: RunRecord,
  pixels: RunPixels | null,
): Promise<void> {
  const { width, height } = record;
  const { image, grid } = (await pixels?.image(frame)) ?? {
    image: createImage(width, height),
    grid: wholeGrid(width, height),
  };
  writeFileSync(path, await renderOverlay(image, grid, record, detections));
}

interface Work {
  readonly original: ReopenedRun;
  readonly revision: Revision;
  readonly registry: Registry;
  readonly pixels: RunPixels | null;
  readonly options: ReviseOptions;
}

async function writeTables(
  directory: string,
  { original, revision, registry, pixels, options }: Work,
): Promise<WrittenTables> {
  const { record } = original;
  const { width, height, frameCount, firstFrame } = record;
  const writer = new TableWriter(directory, {
    analyzers: await original.analyzers(),
    outlined: !record.positionsOnly,
    width,
    height,
    scaleKm: record.scaleKm?.value ?? null,
    cadenceS: record.cadenceS?.value ?? null,
    kind: kindOf(record),
    detectionColumns: revision.columns,
    frameColumns: record.columns.frames,
    frameCount,
    wcs: await wcsOf(original.stored, registry),
  });
  const overlay = join(directory, 'overlay.png');
  try {
    for (const frame of revision.frames()) {
      writer.add(frame, toColumns(revision.columns, frame.rows), frame.frameRow);
      if (frame.status === 'ok' && !existsSync(overlay)) await drawOverlay(overlay, frame, record, pixels);
      options.onProgress?.({ step: 'frames', done: frame.frame - firstFrame + 1, total: frameCount });
      await checkpoint(options);
    }
    return writer.finish();
  } finally {
    writer.abandon();
  }
}

/** The earlier notices that still hold. The statistics are made anew, and so are the notes and the analyzers' warnings. */
function keptNotices({ notices, pipeline }: RunRecord, fresh: readonly Notice[]): Notice[] {
  return notices.filter(
    ({ code, level, stage, message }) =>
      level === 'warning' &&
      code !== 'no-images' &&
      (stage === undefined || stage in pipeline.stages) &&
      !fresh.some(
        (other) => other.message === message || (stage && other.stage === stage && other.code === code),
      ),
  );
}

function refuseOverlap(run: string, out: string): void {
  const way = existsSync(out) ? relative(realpathSync(out), realpathSync(run)) : '..';
  if (way.split(/[\\/]/)[0] === '..' || isAbsolute(way)) return;
  if (way !== '' && !['run.json', 'compare.json'].some((manifest) => existsSync(join(out, manifest)))) return;
  throw new UserError(
    `--out ${out} holds the run to revise, which must stay as it is. Choose another --out.`,
  );
}

async function reviseInto(directory: string, original: ReopenedRun, options: ReviseOptions): Promise<void> {
  const started = performance.now();
  const { record, stored } = original;
  // A change by hand in the original's tables is not recorded in the new run.
  const noticesBefore = original.notices.length;
  const images = await original.images();
  const given = typeof options.edits === 'string' ? readEdits(options.edits) : undefined;
  const edits = checkEdits(given ?? (options.edits as Edit[]));
  const registry = images instanceof NoImages ? await registryWith() : images.registry;
  const formats = exportFormats(options.formats, registry);
  const run = images instanceof NoImages ? undefined : images;
  const revision = new Revision(stored, trackerLimits(record, run?.pipeline.result.grid.bin));
  const editor = new Editor(
    revision,
    images instanceof NoImages ? images : new ForcedDetector(images, record),
  );
  const outcomes = await editor.apply(edits, options);
  const recorded = edits.map((edit, i): RecordedEdit => {
    const { note } = outcomes[i];
    return note === undefined ? { ...edit, applied: true } : { ...edit, applied: false, note };
  });
  const placeOf = (i: number): string => (given ? `${options.edits}:${given[i].line}` : `Edit ${i + 1}`);
  editWarnings(edits, outcomes, placeOf).forEach(original.warn);
  const note = images instanceof NoImages ? images.reason : undefined;
  const pixels = await original.imagesOrWarn('The overlay and the report show only outlines.');

  if (existsSync(join(stored.directory, STAGE_VIEW_FILE)))
    copyFileSync(join(stored.directory, STAGE_VIEW_FILE), join(directory, STAGE_VIEW_FILE));
  const written = await writeTables(directory, { original, revision, registry, pixels, options });
  written.notices.forEach(original.warn);
  const allEdits = [...(record.edits ?? []), ...recorded];
  const reviewed = allEdits.filter(({ action, applied }) => applied && action === 'reviewed');
  const truth = await reviewedTruthText(revision, reviewed, pixels);
  if (truth) writeFileSync(join(directory, REVIEWED_FILE), truth);
  else if (reviewed.length > 0) {
    const cause = pixels
      ? 'cover nothing that the run searched'
      : 'cannot be clipped to the searched pixels without the images';
    const remedy = pixels ? 'Mark a part that is not masked or cropped away' : 'Pass --inputs';
    original.warn({
      code: 'no-reviewed-truth',
      message: `No truth was written, since the reviewed rectangles ${cause}. ${remedy}.`,
    });
  }
  const fresh = original.notices.slice(noticesBefore);
  const draft: RunRecord = {
    ...record,
    ...written,
    revised: { from: stored.directory, version: VERSION },
    edits: allEdits,
    ...listNotices([...keptNotices(record, fresh), ...fresh]),
    timings: { totalS: 0, workers: 0, reusedFrames: 0, stagesS: {} },
  };
  const finishing = { formats, report: options.report ?? true, registry, images: { pixels, note }, started };
  await finishRunFolder(directory, draft, finishing, options);
}

export function revise(options: ReviseOptions): Promise<RunResult> {
  return withRun(options, async (original) => {
    refuseOverlap(options.run, options.out);
    const inputs = [...original.inputPaths, ...(typeof options.edits === 'string' ? [options.edits] : [])];
    await inFreshFolder(options, inputs, ({ staged }) => reviseInto(staged, original, options));
    return resultIn(options.out);
  });
}
