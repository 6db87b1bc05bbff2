import type { Message } from '../model/notice.js';
import type { Calibration, Diagnostic } from '../model/findings.js';
import type { Position, Steadying } from '../model/motion.js';
import type { DetectedObject, TrackedObject } from '../model/objects.js';
import type { Grid, Image, Mask } from '../model/raster.js';
import type { FrameInfo, Signal } from '../model/signal.js';
import type { Column } from '../model/table.js';
import type { WithOptionalHelp } from './declared-columns.js';
import type { ParameterSet, ParameterValues } from './parameters.js';
import type { WindowStage } from './window-stage.js';

/** What each type of port carries for one frame. Inputs are shared between stages: never change them. */
export interface PortValues {
  image: Image;
  mask: Mask;
  objects: readonly DetectedObject[];
  tracks: readonly TrackedObject[];
}

export type { Calibration, Diagnostic };

export type PortType = keyof PortValues;

/** Port names and their types; `?` makes a port optional. Declare the port that the stage acts on first. */
export type Ports = Readonly<Record<string, PortType | `${PortType}?`>>;

export type Inputs<Declared extends Ports> = {
  readonly [Name in keyof Declared]: Declared[Name] extends `${infer Type extends PortType}?`
    ? PortValues[Type] | undefined
    : PortValues[Declared[Name] & PortType];
};

/**
 * Where the stage reference lists a stage. Objects are measured on the image that leaves the
 * last `prepare` stage, so only stages that keep the meaning of the pixel values take that role.
 */
export type Role = 'prepare' | 'filter' | 'segment' | 'select' | 'track';

export interface StageContext<Declared extends ParameterSet = ParameterSet> {
  readonly params: ParameterValues<Declared>;
  /** The grid of the stage's inputs. */
  readonly grid: Grid;
  /** km per pixel of that grid: the data's, else the pipeline's `assumes`, else null. */
  readonly scaleKm: number | null;
  /** Seconds between frames: the data's, else the pipeline's `assumes`, else null. */
  readonly cadenceS: number | null;
  /** True where the data do not tell, and the value above is only the pipeline's assumption. */
  readonly assumed: { readonly scale: boolean; readonly cadence: boolean };
  /** For each connected port, the pipeline input that its data descend from. */
  readonly signals: Readonly<Record<string, Signal>>;
  /** Tells the user, once, and goes into run.json. Give `{ code, message }` for a warning that programs can match. */
  warn(message: Message): void;
}

export interface FrameContext<Declared extends ParameterSet = ParameterSet> extends StageContext<Declared> {
  readonly frame: FrameInfo;
  /** Where a position in this frame's file, such as a picked point's, lies on the grid after crops, binning and shifts. */
  fromFile(x: number, y: number): Position;
  /** An image on the output's grid, from a pool: write every pixel, and keep it no longer than this frame. */
  newImage(): Image;
  /** A mask from the pool, to be used as `newImage()` is. */
  newMask(): Mask;
  /** Gives this frame's value of one of the stage's `frameColumns`. */
  record(column: string, value: number): void;
  /** Leaves this frame out of all later stages. It keeps its row in frames.csv and counts as elapsed time. */
  skip(reason: string): void;
  /** True only for the frame of the report's stage view. Otherwise `reject` and `plot` do nothing. */
  readonly explaining: boolean;
  reject(object: DetectedObject, reason: string): void;
  plot(diagnostic: Diagnostic): void;
}

interface Description<In extends Ports, Out extends PortType, Declared extends ParameterSet> {
  /** What a pipeline writes after `uses`. */
  readonly name: string;
  readonly summary: string;
  /** The publication that the method comes from. */
  readonly reference?: string;
  readonly role?: Role;
  readonly inputs: In;
  readonly output: Out;
  readonly parameters: Declared;
  /** Columns that the stage adds to detections.csv, through its objects' `values`. */
  readonly columns?: readonly Column[];
  /** Why a point that goes in may not come out, for the stage view: "no lane lies within the radius". */
  readonly dropReason?: string;
  /**
   * The codes of the warnings about the data whose cause this stage removes, such as `bad-pixels`. The run then
   * leaves those out. A function decides from the parameters and the usable frames.
   */
  readonly handles?:
    | readonly string[]
    | ((params: ParameterValues<Declared>, frames: readonly FrameInfo[]) => readonly string[]);
  /** Checks parameters against each other. Returns the fault and its remedy, or nothing. */
  check?(params: ParameterValues<Declared>): string | undefined;
}

/** What `survey` returned for one usable frame. */
export interface SurveyRow {
  readonly frame: FrameInfo;
  readonly values: readonly number[];
}

/** A stage that sees one frame at a time, on any thread and in any order, and so keeps no state. */
export interface FrameStage<
  In extends Ports = Ports,
  Out extends Exclude<PortType, 'tracks'> = Exclude<PortType, 'tracks'>,
  Declared extends ParameterSet = ParameterSet,
  Found extends Calibration = Calibration,
> extends Description<In, Out, Declared> {
  readonly kind: 'frame';
  /** Columns that the stage adds to frames.csv, through `record`. */
  readonly frameColumns?: readonly Column[];
  /**
   * Marks a stage that moves pixels, and gives the grid of its output. It has one image port and the
   * role `prepare`. The host passes the other channels through it too, with the same calibration.
   * One that shifts each frame records by how much, in stored pixels, as `shift_x_px` and `shift_y_px`.
   */
  regrid?(context: StageContext<Declared>): Grid;
  /** Sees every usable frame, with the usable one before it, ahead of `setup`. It costs a pass over the data. */
  survey?(
    inputs: Inputs<In>,
    context: FrameContext<Declared> & { readonly previous: Inputs<In> | undefined },
  ): readonly number[];
  /**
   * Limits the survey to so many frames, spread evenly over the series, and without `previous`. A series
   * of one frame then has no survey.
   */
  surveyFrames?(context: Omit<StageContext<Declared>, 'warn'>): number;
  /** Runs once, on the first usable frame. */
  setup?(
    inputs: Inputs<In>,
    context: FrameContext<Declared> & { readonly survey: readonly SurveyRow[] },
  ): Found;
  run(inputs: Inputs<In>, context: FrameContext<Declared> & { readonly calibration: Found }): PortValues[Out];
}

export interface SequenceFrame<In extends Ports = Ports> extends FrameInfo {
  /** The inputs are null for a blank, unreadable or skipped frame, which still counts as elapsed time. */
  readonly inputs: Inputs<In> | null;
  /** Where the pipeline measures the image's motion, link on `steady.toSteady(x, y)`, and emit x and y unchanged. */
  readonly steady?: Steadying;
}

export interface SequenceContext<
  Declared extends ParameterSet = ParameterSet,
> extends StageContext<Declared> {
  /** All the frames that will be pushed. */
  readonly frames: readonly FrameInfo[];
  /**
   * Gives the result of the oldest frame not yet emitted: call it once for every frame. Emit as early
   * as possible, since a frame's images are held until then. They are reused afterwards.
   */
  emit(objects: readonly TrackedObject[]): void;
}

export interface SequenceRun<In extends Ports = Ports> {
  push(frame: SequenceFrame<In>): void;
  /** Emits the frames still held. */
  finish(): void;
}

/** A stage that sees the frames in time order: a tracker, or a filter on tracks. */
export interface SequenceStage<
  In extends Ports = Ports,
  Declared extends ParameterSet = ParameterSet,
> extends Description<In, 'tracks', Declared> {
  readonly kind: 'sequence';
  /** `defineArrayTracker` sets this. */
  readonly takesArrays?: boolean;
  start(context: SequenceContext<Declared>): SequenceRun<In>;
}

export type Stage = FrameStage | WindowStage | SequenceStage;

/** Infers the types of a stage's inputs and parameters. Write `setup` above `run` to type its calibration. */
export function defineFrameStage<
  const In extends Ports,
  Out extends Exclude<PortType, 'tracks'>,
  Declared extends ParameterSet,
  Found extends Calibration = Calibration,
>(stage: WithOptionalHelp<Omit<FrameStage<In, Out, Declared, Found>, 'kind'>>): FrameStage {
  return { ...stage, kind: 'frame' } as unknown as FrameStage;
}

export function defineSequenceStage<const In extends Ports, Declared extends ParameterSet>(
  stage: WithOptionalHelp<Omit<SequenceStage<In, Declared>, 'kind' | 'output'>>,
): SequenceStage {
  return { ...stage, kind: 'sequence', output: 'tracks' } as unknown as SequenceStage;
}
