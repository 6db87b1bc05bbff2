import type { Plugin } from '@mbptrack/core/plugin';
import { filterStages } from './filter/index.js';
import { prepareStages } from './prepare/index.js';
import { segmentStages } from './segment/index.js';
import { selectStages } from './select/index.js';
import { trackStages } from './track/index.js';

export const stagesPlugin: Plugin = {
  stages: [...prepareStages, ...filterStages, ...segmentStages, ...selectStages, ...trackStages],
};

export { createMeasurer } from './measure/measurer.js';
export { outlinePick } from './segment/points/half-maximum.js';
