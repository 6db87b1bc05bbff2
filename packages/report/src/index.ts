export { chartOf, type Chart, type ChartChoices, type PlotsOfRuns } from './charts/chart.js';
export { renderOverlay } from './overlay.js';
export type { ReportedRun } from './pack-frames.js';
export type { ReportedTruth } from './pack-truth.js';
export { writeReport } from './report.js';
export type { ParameterForm, Served } from './page-data.js';
export type * from './served-data.js';
export * from './served-page.js';
