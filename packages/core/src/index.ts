export * from './plugin.js';
export { messageOf, suggest } from './errors.js';
export type { Explanation, Step, StepOutput } from './model/explanation.js';
export { wholeGrid } from './model/raster.js';
export type * from './model/results.js';
export * from './model/run-record.js';
export type { Series, SeriesFrame } from './model/series.js';
export { AU_KM, kmPerArcsec, parseQuantity } from './model/units.js';
export * from './model/stored-run.js';
