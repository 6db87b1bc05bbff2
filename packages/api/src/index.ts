// The public library. Whatever is exported here keeps working in every later release.
export { formatComparison, formatScore } from '@mbptrack/analysis';
export { UserError } from '@mbptrack/core';
export type { Comparison, Pipeline, Progress, RunRecord, Score, Summary } from '@mbptrack/core';
export { catalogue, type Catalogue, type CatalogueOptions, type StageDescription } from './catalogue.js';
export { plan, type PlanOptions, type ShardPlan } from './cluster/plan.js';
export { merge, shard, type MergeOptions, type ShardOptions } from './cluster/shard.js';
export { submit, type Submission, type SubmitOptions } from './cluster/submit.js';
export { compare, type CompareOptions } from './compare.js';
export { inspect, type Inspection, type InspectOptions } from './inspect.js';
export type { RunResult } from './job/journaled-run.js';
export { openRun, type Run } from './open-run.js';
export { report, type ReportOptions } from './report.js';
export { run, type RunOptions } from './run.js';
export { score, type ScoreOptions } from './score.js';
export { simulate, type SimulateOptions } from './simulate.js';
export { tune, type TuneOptions, type Tuning } from './tune/tune.js';
export { validate, type ValidateOptions, type Validation } from './validate.js';
