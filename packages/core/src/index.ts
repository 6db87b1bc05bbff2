export * from './plugin.js';
export { messageOf, suggest } from './errors.js';
export type { Explanation, Step, StepOutput } from './model/explanation.js';
export { Alignment, SHIFT_COLUMNS } from './model/motion.js';
export * from './model/notice.js';
export { revisionCaption } from './model/plot.js';
export { wholeGrid, type Plane } from './model/raster.js';
export type * from './model/results.js';
export * from './model/run-record.js';
export { isoTime, type Series, type SeriesFrame } from './model/series.js';
export { kindOfUnit } from './model/signal.js';
export {
  AU_KM,
  SOLAR_RADIUS_KM,
  kmPerArcsec,
  NUMBER_PATTERN,
  parseQuantity,
  unitsOf,
  type Sampling,
} from './model/units.js';
export * from './model/stored-run.js';
export { columnIndices, emptyColumns, rowAt, toColumns, type ColumnCells } from './model/table.js';
export { BufferPool } from './execution/buffer-pool.js';
export {
  calibrate,
  openSurveys,
  surveyBlock,
  type Calibrated,
  type GatheredSurveys,
  type Progress,
  type Surveyed,
} from './execution/calibrate.js';
export {
  FrameEvaluation,
  shiftAfter,
  type Calibrations,
  type FrameSource,
  type FrameResources,
} from './execution/evaluation.js';
export { execute, executeShard, type FinishedFrame } from './execution/execute.js';
export { buffersIn, FrameWorker, imagesOf, type Replies, type Tasks } from './execution/frame-worker.js';
export { withFeeders, type Graph, type GraphNode, type StageNode } from './execution/graph.js';
export { FrameValues } from './execution/frame-values.js';
export { isTable, tableOf, type ObjectTable } from './execution/object-table.js';
export { NearbyFrames } from './execution/nearby-frames.js';
export {
  assumedSampling,
  buildPlan,
  emptyGraph,
  isSequence,
  type PipelinePlan,
  type Plan,
  type PlanSpec,
} from './execution/plan.js';
export { fromBytes, toBytes } from './execution/record-bytes.js';
export { Sequencer, type HeldFrame } from './execution/sequencer.js';
export { callPlugin, isAbsent, type Absent, type Value } from './execution/values.js';
export { toStageUnits } from './model/units.js';
export { configureAnalyzers, overrideAnalyzers, type ConfiguredAnalyzer } from './pipeline/analyzers.js';
export type { Cleaning } from './pipeline/cleaning.js';
export { describeAccepted } from './pipeline/check-parameters.js';
export { locatePipeline, shippedPipelines } from './pipeline/layers.js';
export { loadPipeline, type LoadedPipeline, type Overrides, type PipelineHost } from './pipeline/load.js';
export { UNKNOWN_SAMPLING } from './pipeline/parameter-values.js';
export { upstreamOf } from './pipeline/upstream.js';
export { editorSchema } from './pipeline/schema.js';
export { checkOpened, checkPlugin } from './plugin-checks/check-plugin.js';
export { startedFault } from './plugin-checks/check-start.js';
export { surveySample } from './plugin/survey-sample.js';
export { failingLine } from './plugin/failure.js';
export { Registry, type LoadedPlugin } from './plugin/registry.js';
export { InlinePool, TaskPool } from './execution/task-pool.js';
