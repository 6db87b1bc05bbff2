export { createMeasurer } from './measurer.js';
