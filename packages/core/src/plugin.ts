// Everything that a plugin gets, built in or not. This is public: add to it with care.
export { UserError } from './errors.js';
export type { Motion, Position, RigidMove, Steadying, Warp } from './model/motion.js';
export type { CodedMessage, Message, Notice } from './model/notice.js';
export {
  objectFromPixels,
  type DetectedObject,
  type ObjectArrays,
  type ObjectChanges,
  type Point,
  type TrackedObject,
} from './model/objects.js';
export {
  createImage,
  createMask,
  fromStored,
  INVALID,
  toStored,
  type Grid,
  type Image,
  type Mask,
} from './model/raster.js';
export type { Axis, Bars, Cells, Curve, Layer, Plot } from './model/plot.js';
export type { Detection, EventType, Measurer, MeasurerSetup } from './model/results.js';
export type { Sourced } from './model/series.js';
export type { FrameInfo, InputKind, Signal, SignalUnit } from './model/signal.js';
export type { Cell, Column, Condensing, Table } from './model/table.js';
export {
  defineAnalyzer,
  type Analyzer,
  type AnalyzerContext,
  type AnalyzerRun,
  type Coverage,
  type DetectionArrays,
  type DetectionRow,
  type Findings,
  type FrameRow,
  type Row,
  type SharedContext,
  type TrackRow,
} from './plugin/analyzer.js';
export {
  defineArrayTracker,
  type ArrayContext,
  type ArrayFrame,
  type ArrayRun,
} from './plugin/array-tracker.js';
export {
  param,
  type Level,
  type Parameter,
  type ParameterSet,
  type ParameterValues,
} from './plugin/parameters.js';
export { definePlugin, type Plugin } from './plugin/plugin.js';
export {
  defineReader,
  type FrameHeader,
  type HeaderCard,
  type ImageFile,
  type Reader,
  type ReadOptions,
  type SkyGeometry,
} from './plugin/reader.js';
export {
  defineFrameStage,
  defineSequenceStage,
  type Calibration,
  type Diagnostic,
  type FrameContext,
  type FrameStage,
  type Inputs,
  type Ports,
  type PortValues,
  type SequenceContext,
  type SequenceFrame,
  type SequenceRun,
  type SequenceStage,
  type Stage,
  type StageContext,
  type SurveyRow,
} from './plugin/stage.js';
export {
  defineWindowStage,
  type Digested,
  type HalfWidth,
  type HalfWidth as Reach,
  type Neighbour,
  type WindowContext,
  type WindowOutputs,
  type WindowStage,
} from './plugin/window-stage.js';
export { defineWriter, type Writer, type WriterContext } from './plugin/writer.js';
