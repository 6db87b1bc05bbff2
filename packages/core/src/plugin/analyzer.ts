import type { Message } from '../model/notice.js';
import type { Plot } from '../model/plot.js';
import type { Detection, FrameStatus } from '../model/results.js';
import type { InputKind } from '../model/signal.js';
import type { TableName } from '../model/stored-run.js';
import type { Column } from '../model/table.js';
import type { WithOptionalHelp } from './declared-columns.js';
import type { ParameterSet, ParameterValues } from './parameters.js';

/** A row of one of the run's tables. */
export interface Row {
  /** Gives NaN for an empty cell, for text, and for a column that the table lacks: see `optionalColumns`. */
  value(column: string): number;
  text(column: string): string;
}

/** A row of detections.csv. */
export interface DetectionRow extends Row {
  readonly particle: number;
  /** Time since the series began, in cadences. */
  readonly time: number;
  /** @deprecated Use `time`, which has the same value. */
  readonly tick: number;
  /** The position to measure motion with: `x_surface` or else `x_steady`, and likewise y, where the run has them. */
  readonly x: number;
  readonly y: number;
  /** NaN in a run of positions alone. */
  readonly areaPx: number;
  /** 0 in unsigned data. */
  readonly polarity: -1 | 0 | 1;
  /** It fills a gap, where the object was last seen. Leave it out of motion and sizes. */
  readonly filled: boolean;
  /** The edge cuts it, which distorts its centroid and its size. */
  readonly edge: boolean;
}

/** A frame's rows of detections.csv as typed arrays, with the meanings of `DetectionRow`. Flags are 0 or 1. */
export interface DetectionArrays {
  readonly count: number;
  readonly particle: Int32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly areaPx: Float64Array;
  readonly polarity: Int8Array;
  readonly filled: Uint8Array;
  readonly edge: Uint8Array;
  /** Any column by its name, with NaN where `value` gives that. */
  readonly column: (name: string) => Float64Array;
}

/** A row of frames.csv. */
export interface FrameRow extends Row {
  readonly frame: number;
  readonly time: number;
  /** @deprecated Use `time`, which has the same value. */
  readonly tick: number;
  readonly status: FrameStatus;
  /** 0 unless the status is `ok`; NaN when the field's size is unknown. */
  readonly validAreaPx: number;
  /** The frame's rows of detections.csv, by ascending particle. They are made when first read. */
  readonly detections: readonly DetectionRow[];
  /** The same rows by column, which is quicker for many rows. */
  readonly arrays: DetectionArrays;
}

/** A row of tracks.csv, without the columns that analyzers add. */
export interface TrackRow extends Row {
  readonly particle: number;
  /** The times of the track's first and last frame, in cadences. */
  readonly firstTime: number;
  readonly lastTime: number;
  /** @deprecated Use `firstTime` and `lastTime`, which have the same values. */
  readonly firstTick: number;
  readonly lastTick: number;
  /** The track's rows of detections.csv, in time order. Only an analyzer that sets `needsDetections` may read them. */
  readonly detections: readonly DetectionRow[];
}

/** The times that the run observed. A selection of rows does not change them. */
export interface Coverage {
  /** The time of each usable frame, in cadences. */
  readonly times: readonly number[];
  /** @deprecated Use `times`, which is the same list. */
  readonly ticks: readonly number[];
  /** The parts of the series between breaks that no track crosses, as inclusive indices into `times`. */
  readonly segments: readonly { readonly first: number; readonly last: number }[];
  /** The most usable frames in a row that any track was missed in, and returned. */
  readonly longestGap: number;
  /** The valid area, summed over the frames. */
  readonly validAreaPx: number;
}

export interface AnalyzerContext<Declared extends ParameterSet = ParameterSet> {
  readonly params: ParameterValues<Declared>;
  /** km per pixel and seconds per cadence; null when the data do not tell. */
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  /** The kind of the image that the objects were measured on. */
  readonly kind: InputKind;
  /** The size of the stored frames, in pixels. */
  readonly width: number;
  readonly height: number;
  readonly columns: Readonly<Record<Exclude<TableName, 'events'>, readonly Column[]>>;
  /** Gives a track its value in one of the analyzer's `trackColumns`. */
  record(particle: number, column: string, value: number | string): void;
  /**
   * Turns an expression in the language of `--select`, such as `abs(bz_peak_G)`, into a function of a row.
   * `columnOf` gives the column that a name in it stands for, and throws if there is none.
   */
  compile(expression: string, columnOf: (name: string) => string): (row: Row) => number;
  /** The run's one instance of a class whose work several analyzers need. Ask for it in `start`. */
  shared<Work extends SharedWork>(Kind: new (context: SharedContext) => Work): Work;
}

export type SharedContext = Omit<AnalyzerContext, 'params' | 'record' | 'compile'>;

/** The host gives it each frame and each track once, before the analyzers that share it. */
export type SharedWork = Pick<AnalyzerRun, 'frame' | 'track'>;

export interface Findings {
  /** Goes into summary.json under the analyzer's id. NaN becomes null. */
  readonly section?: object | null;
  /** Sentences on what limits a figure. The terminal and the report print them. */
  readonly notes?: readonly Message[];
  /** Each says that a figure is probably wrong, with the cause, the effect and the remedy. They go into run.json. */
  readonly warnings?: readonly Message[];
  readonly plots?: readonly Plot[];
}

/** The host calls `frame` for every frame in time order, then `track` for every track, then `finish`. */
export interface AnalyzerRun {
  frame?(frame: FrameRow): void;
  track?(track: TrackRow): void;
  finish(coverage: Coverage): Findings;
  /** Reads the frames again after `finish`, and yields for each an array for each of `secondPassColumns`. */
  secondPass?(frames: Iterable<FrameRow>): Iterable<readonly ArrayLike<number>[]>;
}

/** Statistics of a whole run. It sees only the tables, so `mbptrack stats` can repeat it on a subset. */
export interface Analyzer<Declared extends ParameterSet = ParameterSet> {
  /** What a pipeline writes under `analyzers`. */
  readonly name: string;
  readonly summary: string;
  /** The publication that the method comes from. */
  readonly reference?: string;
  readonly parameters?: Declared;
  /** Checks parameters against each other. Returns the fault and its remedy, or nothing. */
  check?(params: ParameterValues<Declared>): string | undefined;
  /** Columns that it adds to tracks.csv, through `record`. */
  readonly trackColumns?: readonly Column[];
  /** Columns that it reads and that some runs lack. Reading any other absent column draws a warning. */
  readonly optionalColumns?: readonly string[];
  /** Gives each track its rows of detections.csv, which costs one more reading of that file. */
  readonly needsDetections?: boolean;
  /** Columns that it adds to detections.csv, through `measure`. */
  readonly detectionColumns?: readonly Column[];
  /** Sees a frame's outlines before its rows are written, and returns each object's values in those columns. */
  measure?(objects: readonly Detection[], context: AnalyzerContext<Declared>): readonly (readonly number[])[];
  /** Columns of detections.csv that depend on the whole run. `secondPass` fills them, and the file is rewritten. */
  readonly secondPassColumns?: readonly Column[];
  start(context: AnalyzerContext<Declared>): AnalyzerRun;
}

/** Infers the types of an analyzer's parameters. */
export function defineAnalyzer<Declared extends ParameterSet = Record<never, never>>(
  analyzer: WithOptionalHelp<Analyzer<Declared>>,
): Analyzer {
  return analyzer as unknown as Analyzer;
}
