// Mathematics and machinery that the middle packages share.
export { Candidates, solveAssignment, type Assignment } from './assignment.js';
export { equivalentDiameter } from './diameter.js';
export { lifetimeFrames, missedFrames } from './elapsed.js';
export { MaskIndex } from './mask-index.js';
export { PointIndex } from './point-index.js';
export { loadKernels, scratch } from './simd.js';
