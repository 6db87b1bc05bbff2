import type { Plugin } from '@mbptrack/core/plugin';
import { crockettStages } from './crockett/index.js';
import { detectorsStages } from './detectors/index.js';
import { prepareStages } from './prepare/index.js';
import { recommendedStages } from './recommended/index.js';
import { signedStages } from './signed/index.js';

export const stagesPlugin: Plugin = {
  stages: [...prepareStages, ...crockettStages, ...detectorsStages, ...signedStages, ...recommendedStages],
};

export { takeCensus, type Census } from './kernels/census.js';
export { labelMask } from './kernels/label.js';
export { createMeasurer } from './measure/index.js';
