// What the library, the workflows and the review use of the runner. The rest is private to it.

// Commands.
export {
  catalogue,
  type Catalogue,
  type CatalogueOptions,
  type StageDescription,
} from './commands/catalogue.js';
export { detect, type Detected, type DetectOptions } from './commands/detect.js';
export { detectWith } from './commands/detect-with.js';
export { inspect, type Inspection, type InspectOptions } from './commands/inspect.js';
export { openFrames, type Frames } from './commands/open-frames.js';
export { run, runAtOnce, type RunOptions } from './commands/run.js';
export { plan, type PlanOptions, type ShardPlan } from './cluster/plan.js';
export { merge, shard, type MergeOptions, type ShardOptions } from './cluster/shard.js';
export { submit, type Submission, type SubmitOptions } from './cluster/submit.js';
export { survey, type SurveyOptions } from './cluster/survey.js';

// Options, and their parsing.
export * from './options/options.js';
export * from './options/values.js';
export { parseJob, parseSeries, type JobRequest, type SeriesRequest } from './options/request.js';

// The installation, pipelines and plugins.
export { checkpoint } from './host/checkpoint.js';
export { SHIPPED_PIPELINES, VERSION } from './host/installation.js';
export { cleaningFor, openPipeline, type OpenedPipeline } from './host/pipelines.js';
export { registryWith } from './host/plugins.js';
export { explainingSystemErrors } from './host/system-errors.js';

// Inputs besides a job's frames.
export { meaningOf, type LabelMeaning } from './input/label-input.js';
export { IN_MEMORY } from './input/memory-frames.js';
export { openPixels } from './input/open-series.js';
export { isReviewed, regionLine, REVIEWED_FILE, type ReviewedRegion } from './input/reviewed.js';
export { openTruth, type Truth } from './input/truth.js';

// A job, from its request to its rows or its run folder.
export { describeJob, exportFormats } from './job/describe-job.js';
export { numbersNamed, openGivenPipeline, type GivenPipeline, type GivenTable } from './job/given-table.js';
export { planJob, type Job, type PlannedJob } from './job/job.js';
export { inSession, type Session } from './job/session.js';
export { assembleInMemory } from './output/assemble-in-memory.js';
export { Assembler } from './output/assembler.js';
export type { AssembledFrame } from './output/flat-frame.js';
export { inFreshFolder } from './output/fresh-folder.js';
export {
  filesOf,
  inputsOf,
  refuseUnfinishedUnless,
  resultIn,
  type RunResult,
} from './output/journaled-run.js';
export { finishRunFolder, writeRuns } from './output/write-runs.js';

// A stored run, opened again.
export { NoImages, withRun, type ReopenedRun, type ReopenOptions } from './reopen/reopened-run.js';
export { readComparison, reopenResults, type Results } from './reopen/results.js';
export { isSteadied, withGapsFilled, type TimelineEntry } from './reopen/timeline.js';
export { explainFrame, framePixels, inputOf, RunImages, type Planes } from './output/run-images.js';

// What it takes to add a point to a stored run as the run would have measured it.
export { Deprojection, isDeprojected, SKY_COLUMNS, skyCells } from './output/sky-columns.js';
export { STAGE_VIEW_FILE } from './output/stage-view.js';
export { toStoredPixels } from './output/stored-pixels.js';
