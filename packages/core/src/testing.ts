// Runs one stage on values in memory, without a pipeline. Public, as part of mbptrack/testing.
import { toNotice, type Notice } from './model/notice.js';
import { suggest, UserError } from './errors.js';
import { isTable, tableOf, type ObjectTable } from './execution/object-table.js';
import type { DetectedObject, TrackedObject } from './model/objects.js';
import { createImage, createMask, wholeGrid } from './model/raster.js';
import type { FrameInfo, Signal } from './model/signal.js';
import { AU_KM, kmPerArcsec } from './model/units.js';
import { resolveParameters } from './pipeline/parameter-values.js';
import type {
  Calibration,
  Diagnostic,
  FrameContext,
  FrameStage,
  PortType,
  PortValues,
  SequenceStage,
  Stage,
  StageContext,
} from './plugin/stage.js';
import { surveySample } from './plugin/survey-sample.js';
import { halfWidthOf, withheldInputs, type Neighbour, type WindowStage } from './plugin/window-stage.js';

export type TrialInputs = Readonly<Record<string, PortValues[PortType]>>;

export interface TrialOptions {
  /** Parameters as a pipeline writes them, but with the points themselves for a file of points. */
  readonly with?: Readonly<Record<string, unknown>>;
  /** The scale is 50 km per pixel unless given. */
  readonly scaleKm?: number;
  /** The cadence is 9 s unless given. */
  readonly cadenceS?: number;
  /** The size is needed when no input is an image or a mask. */
  readonly size?: { readonly width: number; readonly height: number };
  /** What every port descends from; intensity unless given. */
  readonly signal?: Signal;
  /** Each frame's time in cadences; 0, 1, 2 and so on unless given. */
  readonly times?: readonly number[];
  /** @deprecated Use `times`. */
  readonly ticks?: readonly number[];
}

interface TrialWarnings {
  readonly warnings: string[];
  /** The same warnings, with their codes. */
  readonly notices: Notice[];
}

export interface FrameTrial<Output> extends TrialWarnings {
  readonly output: Output;
  readonly calibration: Calibration;
  readonly rejected: { object: DetectedObject; reason: string }[];
  readonly plots: Diagnostic[];
  readonly recorded: Record<string, number>;
  readonly skipped: string | undefined;
}

function frameAt(index: number, { ticks, times = ticks }: TrialOptions): FrameInfo {
  const time = times?.[index] ?? index;
  return { index, time, tick: time };
}

function contextFor(
  stage: Stage,
  inputs: TrialInputs,
  options: TrialOptions,
  { warnings, notices }: TrialWarnings,
): StageContext {
  const [raster] = Object.values(inputs).flatMap((value) => ('shape' in value ? [value.shape] : []));
  const size = options.size ?? (raster ? { width: raster[1], height: raster[0] } : undefined);
  if (!size) throw new UserError(`${stage.name}: no input is an image or a mask. Pass the "size" option.`);
  const known = Object.keys(stage.parameters);
  const unknown = Object.keys(options.with ?? {}).find((name) => !known.includes(name));
  if (unknown) throw new UserError(`${stage.name} has no parameter "${unknown}". ${suggest(unknown, known)}`);
  const { scaleKm = 50, cadenceS = 9, signal = { name: 'image', kind: 'intensity', unit: null } } = options;
  const sampling = { kmPerPixel: scaleKm, kmPerArcsec: kmPerArcsec(AU_KM), cadenceS };
  return {
    params: resolveParameters(stage.name, stage, options.with ?? {}, sampling),
    grid: wholeGrid(size.width, size.height),
    scaleKm,
    cadenceS,
    assumed: { scale: false, cadence: false },
    signals: Object.fromEntries(Object.keys(stage.inputs).map((port) => [port, signal])),
    warn(message) {
      const notice = toNotice(message);
      notices.push(notice);
      warnings.push(notice.message);
    },
  };
}

/** Runs a frame or window stage, with its survey and set-up, over several frames. */
export function runFrameStageOnSeries<Output = PortValues[PortType]>(
  stage: FrameStage | WindowStage,
  frames: readonly TrialInputs[],
  options: TrialOptions = {},
): FrameTrial<Output>[] {
  const warned: TrialWarnings = { warnings: [], notices: [] };
  const shared = contextFor(stage, frames[0], options, warned);
  const { width, height } = (stage.kind === 'frame' && stage.regrid?.(shared)) || shared.grid;
  const open = (index: number): [FrameContext, Omit<FrameTrial<Output>, 'output' | 'calibration'>] => {
    const notes = {
      rejected: [] as FrameTrial<Output>['rejected'],
      plots: [] as Diagnostic[],
      recorded: {} as Record<string, number>,
      skipped: undefined as string | undefined,
      ...warned,
    };
    const context: FrameContext = {
      ...shared,
      frame: frameAt(index, options),
      fromFile: (x, y) => ({ x, y }),
      // Pooled buffers come dirty, so these do too.
      newImage: () => createImage(width, height, new Float32Array(width * height).fill(-12345)),
      newMask: () => createMask(width, height, new Uint8Array(width * height).fill(1)),
      record: (column, value) => void (notes.recorded[column] = value),
      skip: (reason) => void (notes.skipped = reason),
      explaining: true,
      reject: (object, reason) => void notes.rejected.push({ object, reason }),
      plot: (diagnostic) => void notes.plots.push(diagnostic),
    };
    return [context, notes];
  };
  const count = stage.surveyFrames?.(shared);
  const sample = count === undefined ? undefined : surveySample(frames.length, count).map(({ from }) => from);
  const survey = (sample ?? [...frames.keys()]).flatMap((index) => {
    const [context] = open(index);
    const values = stage.survey?.(frames[index], {
      ...context,
      previous: sample ? undefined : frames[index - 1],
    });
    return values ? [{ frame: context.frame, values }] : [];
  });
  const calibration = stage.setup?.(frames[0], { ...open(0)[0], survey }) ?? {};
  const opened = frames.map((inputs, index) => {
    const [context, notes] = open(index);
    const digest =
      stage.kind === 'window' && stage.digest ? stage.digest(inputs, { ...context, calibration }) : inputs;
    return { context, notes, digest, usable: notes.skipped === undefined };
  });
  const window = stage.kind === 'window' ? halfWidthOf(stage, shared) : { frames: 0, usable: 0 };
  const usableIn = (from: number, to: number): Neighbour[] =>
    opened
      .slice(Math.max(0, from), to)
      .filter(({ usable }) => usable)
      .map(({ context, digest }) => ({ frame: context.frame, digest, carry: (x, y) => ({ x, y }) }));
  if (stage.kind === 'window' && stage.pair) {
    const previous = opened.map((_, index) => usableIn(index - window.frames, index).at(-1));
    for (const [index, one] of opened.entries()) {
      if (one.usable) one.digest = stage.pair(one.digest, previous[index], one.context);
      one.usable = one.notes.skipped === undefined;
    }
  }
  return opened.map(({ context, notes, digest, usable }, index) => {
    const inputs =
      stage.kind === 'window' && stage.needsInputs === false ? withheldInputs(stage) : frames[index];
    const neighbours = [
      ...usableIn(index - window.frames, index)
        .reverse()
        .slice(0, window.usable)
        .reverse(),
      ...usableIn(index + 1, index + 1 + window.frames).slice(0, window.usable),
    ];
    const given = { ...context, calibration, digest, neighbours };
    const output = (usable ? stage.run(inputs, given) : undefined) as Output;
    return { output, calibration, ...notes };
  });
}

/** Runs a per-frame stage, with its set-up, on one frame. */
export function runFrameStage<Output = PortValues[PortType]>(
  stage: FrameStage | WindowStage,
  inputs: TrialInputs,
  options: TrialOptions = {},
): FrameTrial<Output> {
  return runFrameStageOnSeries<Output>(stage, [inputs], options)[0];
}

/** Runs a sequence stage; a null frame is an unusable one. */
export function runSequenceStage(
  stage: SequenceStage,
  frames: readonly (TrialInputs | null)[],
  options: TrialOptions = {},
): { output: (readonly TrackedObject[])[] } & TrialWarnings {
  const warned: TrialWarnings = { warnings: [], notices: [] };
  const output: (readonly TrackedObject[])[] = [];
  const infos = frames.map((_, index) => frameAt(index, options));
  const run = stage.start({
    ...contextFor(stage, frames.find((inputs) => inputs !== null) ?? {}, options, warned),
    frames: infos,
    emit: (objects?: readonly TrackedObject[] | ObjectTable) =>
      void output.push(
        (objects && isTable(objects) ? objects.objects() : (objects ?? [])) as TrackedObject[],
      ),
  });
  const inArrays = (inputs: TrialInputs): TrialInputs =>
    Object.fromEntries(
      Object.entries(inputs).map(([port, value]) => [port, Array.isArray(value) ? tableOf(value) : value]),
    ) as TrialInputs;
  frames.forEach((inputs, index) =>
    run.push({ ...infos[index], inputs: inputs && stage.takesArrays ? inArrays(inputs) : inputs }),
  );
  run.finish();
  return { output, ...warned };
}
