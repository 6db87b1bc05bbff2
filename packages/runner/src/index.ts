export { plan, type PlanOptions, type ShardPlan } from './cluster/plan.js';
export { merge, shard, type MergeOptions, type ShardOptions } from './cluster/shard.js';
export { survey, type SurveyOptions } from './cluster/survey.js';
export { submit, type Submission, type SubmitOptions } from './cluster/submit.js';
export {
  listOf,
  type DataOptions,
  type FrameInMemory,
  type PipelineContent,
  type PipelineSource,
} from './host/options.js';
export { openPipeline } from './host/pipelines.js';
export { explainingSystemErrors } from './host/system-errors.js';
export { openTruth } from './input/truth.js';
export { type RunResult } from './output/journaled-run.js';
export {
  catalogue,
  type Catalogue,
  type CatalogueOptions,
  type StageDescription,
} from './tasks/catalogue.js';
export { compare, type CompareOptions } from './tasks/compare.js';
export { completeness, type CompletenessOptions } from './tasks/completeness.js';
export { detectWith } from './tasks/detect-with.js';
export { inspect, type Inspection, type InspectOptions } from './tasks/inspect.js';
export { openFrames, type Frames } from './tasks/open-frames.js';
export { report, type ReportOptions } from './tasks/report.js';
export { run, type RunOptions } from './tasks/run.js';
export { simulate, type SimulateOptions } from './tasks/simulate.js';
export { tune, type TuneOptions, type Tuning } from './tune/tune.js';
export { revise, type ReviseOptions } from './revise/revise.js';
export { view, type Viewer, type ViewOptions } from './view/view.js';
export { detect, type Detected, type DetectOptions } from './tasks/detect.js';
export { link, linkTable, type LinkOptions, type LinkTableOptions, type PositionRow } from './tasks/link.js';
export { stats, type Statistics, type StatsOptions } from './tasks/stats.js';
export { declaredPlots } from './figures/plots.js';
export { figure, type FigureOptions } from './tasks/figure.js';
export { follow, type FollowOptions, type FollowResult } from './tasks/follow.js';
export { movie, type MovieOptions } from './tasks/movie.js';
