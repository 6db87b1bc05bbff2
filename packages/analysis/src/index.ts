export * from './completeness/index.js';
export { Analysis, type Results, type TableFrame } from './analyze/analysis.js';
export { analyzersPlugin } from './analyzers/index.js';
export type * from './model/comparison.js';
export type * from './model/summary.js';
export { scoreAgainstImage, type TruthImage } from './score/against-image.js';
export { scoreAgainstPoints } from './score/against-points.js';
export { compareRuns, type Contender } from './score/comparison.js';
export { judgeFrame, type JudgedFrame, type Judgement, type TruthFrame } from './score/judge-frame.js';
export {
  FrameCursor,
  scoredRun,
  type FoundPoint,
  type Restriction,
  type ScoredRun,
} from './score/scored-run.js';
export { shiftsIn, unshifted } from './score/unshifted.js';
export { formatComparison, formatScore } from './score/text.js';
export { Selection } from './select/selection.js';
export { Tabulator, type Tabulation, type TabulatorSetup } from './tabulate/tabulator.js';
export { connectedObjects, labelledObjects } from './score/planes.js';
export { commonMotion } from './common-motion.js';
export { cornerOf, cutOut, measureLight, isSigned, lightColumns, type LightColumn } from './photometry.js';
export { distance } from './distance.js';
export { findMissedPoints, type RejectedCandidate } from './missed-points.js';
export { findSuspectTracks } from './review-queue.js';
export type { QueueItem, Suspect, TrackSpot } from './review-queue.js';
