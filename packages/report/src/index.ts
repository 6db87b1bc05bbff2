export { renderOverlay } from './overlay.js';
export { writeReport, type ReportedRun } from './report.js';
