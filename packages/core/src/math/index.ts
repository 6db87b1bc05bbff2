// Geometry and optimisation that trackers and analysis share.
export { Candidates, solveAssignment, type Assignment } from './assignment.js';
export { lifetimeFrames, missedFrames } from './elapsed.js';
export { MaskIndex } from './mask-index.js';
export { PointIndex } from './point-index.js';
