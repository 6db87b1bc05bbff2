// Tracks from positions alone: the positions take the place of a pipeline's detector.
import { resolve } from 'node:path';
import {
  UserError,
  type Pipeline,
  type Registry,
  type Series,
  type StageEntry,
  type CodedMessage,
} from '@mbptrack/core';
import { readPointTable } from '@mbptrack/formats';
import {
  type Control,
  type DataOptions,
  type OutputOptions,
  type PipelineContent,
  type PipelineSource,
  openPipeline,
  registryWith,
  IN_MEMORY,
  describeJob,
  numbersNamed,
  openGivenPipeline,
  type GivenTable,
  type PlannedJob,
  assembleInMemory,
  type RunResult,
  runAtOnce,
  parseJob,
} from '@mbptrack/runner';
import { commonMotion } from '@mbptrack/analysis';
import { pixelSizeOf, positionSeries, type PositionOptions } from './position-series.js';
import { trackingOf } from '../compare/other-tools.js';

export interface LinkOptions
  extends PositionOptions, Omit<Control, 'workers'>, Pick<DataOptions, 'set' | 'plugins'> {
  /** Its trackers and track filters are used. Without one, `assignment` links and nothing is dropped. */
  readonly pipeline?: PipelineSource;
  /** Takes the motion that all the points share, jitter and drift alike, for the image's, and leaves it out. */
  readonly steady?: boolean;
}

export interface LinkTableOptions extends LinkOptions, Omit<OutputOptions, 'keep'> {
  /** A CSV with the columns frame, x and y. Positions in arcsec, km or Mm are converted by `scale`. */
  readonly table: string;
  /** Takes the tracks from the table's column `particle`, and only makes their statistics. */
  readonly keepTracks?: boolean;
}

export interface PositionRow {
  readonly frame: number;
  readonly x: number;
  readonly y: number;
}

const GIVEN = 'given';

/** A pipeline's sequence stages, with the given objects wherever they took a detector's. */
function trackingIn(
  pipeline: Pipeline,
  registry: Registry,
  hasConfidence: boolean,
  warnings: CodedMessage[],
): Pick<PipelineContent, 'stages' | 'result'> {
  const stages: Record<string, StageEntry> = {};
  const keep = (id: string): string => {
    const entry = pipeline.stages[id];
    const stage = registry.stages.get(entry.uses, pipeline.plugins);
    if (stage?.kind !== 'sequence') return GIVEN;
    const needsConfidence = 'minConfidence' in stage.parameters && registry.originOf(stage) === null;
    if (needsConfidence && !hasConfidence) {
      warnings.push({
        code: 'confidence-missing',
        message: `Stage "${id}" of ${pipeline.name} is left out, since not every row has a confidence. No track is dropped for a low one.`,
      });
      return keep(entry.in.tracks);
    }
    const ports = Object.entries(entry.in).flatMap(([port, feeder]) => {
      const type = stage.inputs[port];
      if (/^(objects|tracks)/.test(type)) return [[port, keep(feeder)]];
      if (type.endsWith('?')) return [];
      throw new UserError(
        `Stage "${id}" of ${pipeline.name} needs images, and there are only positions. Leave the pipeline out, ` +
          'or give the table with the frames to compare --with.',
      );
    });
    stages[id] = { ...entry, in: Object.fromEntries(ports) as StageEntry['in'] };
    return id;
  };
  const result = keep(pipeline.result);
  if (result === GIVEN)
    throw new UserError(`${pipeline.name} has no tracker. Choose another pipeline, or none.`);
  return { stages, result };
}

const STEADY = ['x_steady', 'y_steady'];

/** Gives the points the positions that they are linked and timed at. A table of one of our runs has them already. */
function steadied(
  path: string,
  table: GivenTable,
  { frames }: Series,
  wanted: boolean | undefined,
): GivenTable {
  const { points, columns, warnings } = table;
  const given = STEADY.flatMap((name) => numbersNamed(table, name) ?? []).filter((cells) =>
    cells.some(Number.isFinite),
  );
  if (given.length === STEADY.length) return { ...table, steady: given };
  const { shifts, measured, jitterPx } = commonMotion(points, (frame) => frames[frame].timeS ?? frame);
  if (wanted && measured < (shifts.size - 1) / 2)
    throw new UserError(
      `--steady needs ten or more points that last from each frame to the next, and ${path} has too few. Leave it out.`,
    );
  if (wanted) {
    const steady = (['x', 'y'] as const).map((axis) =>
      points[axis].map((value, row) =>
        Number((value - (shifts.get(points.frame?.[row] || 0)?.[axis] ?? 0)).toFixed(3)),
      ),
    );
    const others = columns.filter(({ name }) => !STEADY.includes(name));
    return {
      ...table,
      steady,
      columns: [...STEADY.map((name, i) => ({ name, cells: steady[i] })), ...others],
    };
  }
  if (jitterPx === 0) return table;
  const message =
    `The points of ${path} jump together by ${jitterPx.toFixed(2)} px rms from frame to frame. That is the image's motion, ` +
    'and it makes the speeds too high. Pass --steady to take it out, or give the table with its frames to compare --with.';
  return { ...table, warnings: [...warnings, { code: 'shared-motion', message }] };
}

async function describeLinking(
  path: string,
  table: GivenTable,
  options: LinkOptions & Partial<LinkTableOptions>,
): Promise<PlannedJob> {
  const request = parseJob({ ...options, inputs: [] });
  const { series, firstFrame, missing, isTimed } = positionSeries(
    path,
    table.points,
    numbersNamed(table, 'time_s'),
    { ...request.main, size: options.size },
  );
  if (options.keepTracks && (options.pipeline || !Number.isFinite(table.points.particle?.[0])))
    throw new UserError(
      `--keep-tracks takes the tracks from a column particle of ${path}. Add that column, and give no pipeline.`,
    );
  const warnings: CodedMessage[] = [];
  const { pipeline: like, plugins } = options.pipeline
    ? await openPipeline(options.pipeline, { plugins: options.plugins })
    : {};
  const hasConfidence = numbersNamed(table, 'confidence')?.every(Number.isFinite) ?? false;
  const { stages, result } = like
    ? trackingIn(like, await registryWith(plugins), hasConfidence, warnings)
    : trackingOf(
        GIVEN,
        options.keepTracks
          ? { uses: 'mbptrack:given-tracks', with: { file: path } }
          : { uses: 'mbptrack:assignment' },
      );
  const [[image, input]] = Object.entries(like ? like.inputs : { image: { kind: 'intensity' } as const });
  const content: PipelineContent = {
    name: 'link',
    ...like,
    plugins,
    description: `The positions of ${path}, ${options.keepTracks ? 'in their own tracks' : 'linked'}.`,
    inputs: { [image]: input },
    stages: {
      [GIVEN]: { uses: 'mbptrack:points', in: { image }, with: { file: path, outline: 'marker' } },
      ...stages,
    },
    result,
  };
  // Smoothed positions belong to the table's old tracks, and are made anew.
  const replaced = ['x_smooth', 'y_smooth', ...(isTimed ? ['time_s'] : [])];
  const columns = table.columns.filter(({ name }) => !replaced.includes(name));
  // The table takes the detector's place, and so that of any file that the detector read.
  const detectorValues = Object.entries(like?.stages ?? {}).flatMap(([id, entry]) =>
    stages?.[id] ? [] : Object.values(entry.with),
  );
  const loaded = await openGivenPipeline(
    content,
    options,
    steadied(path, { ...table, columns }, series, options.steady),
    [resolve(path), ...detectorValues],
  );
  return describeJob(
    [{ ...loaded, warnings: [...loaded.warnings, ...warnings] }],
    { ...request, main: { ...request.main, frames: { first: firstFrame, end: Infinity } } },
    { series, hasField: options.size !== undefined, missingFrames: missing },
  );
}

export async function linkTable(options: LinkTableOptions): Promise<RunResult> {
  const pixelSize = pixelSizeOf(parseJob({ inputs: [], scale: options.scale }).main.scale);
  const planned = await describeLinking(
    resolve(options.table),
    readPointTable(options.table, pixelSize),
    options,
  );
  return runAtOnce(planned, options);
}

function checkRow(row: PositionRow, index: number): void {
  const { frame, x, y } = row ?? {};
  if (Number.isInteger(frame) && frame >= 0 && Number.isFinite(x) && Number.isFinite(y)) return;
  throw new UserError(
    `Row ${index} has frame ${frame}, x ${x} and y ${y}. Give numbers, with the frames counted from 0.`,
  );
}

export async function link<Row extends PositionRow>(
  given: Iterable<Row>,
  options: LinkOptions,
): Promise<(Row & { particle: number })[]> {
  const rows = [...given];
  if (rows.length === 0) return [];
  rows.forEach(checkRow);
  const cellsOf = (name: string): Float64Array =>
    new Float64Array(rows.length).map((_, i) => Number((rows[i] as Record<string, unknown>)[name] ?? NaN));
  const [frame, x, y] = ['frame', 'x', 'y'].map(cellsOf);
  const columns = ['confidence', 'polarity', 'time_s', ...STEADY]
    .filter((name) => rows.some((row) => name in row))
    .map((name) => ({ name, cells: cellsOf(name) }));
  const planned = await describeLinking(
    IN_MEMORY,
    { points: { frame, x, y }, columns, warnings: [] },
    options,
  );
  const particles = new Int32Array(rows.length);
  await assembleInMemory(planned, options, (frame, { columns: written }) => {
    const rowAt = written.findIndex(({ name }) => name === 'given_row');
    frame.detections.forEach(({ particle, filled }, i) => {
      if (!filled) particles[frame.rows[i][rowAt] as number] = particle;
    });
  });
  return rows.flatMap((row, i) => (particles[i] ? { ...row, particle: particles[i] } : []));
}
