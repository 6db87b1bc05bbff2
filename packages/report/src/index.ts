export { renderOverlay } from './overlay.js';
export type { ReportedRun } from './pack-frames.js';
export type { ReportedTruth } from './pack-truth.js';
export { writeReport } from './report.js';
