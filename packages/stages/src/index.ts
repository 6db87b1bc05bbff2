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

// For the checks of a run, which judge frames as the stages do.
export { measureLight } from './prepare/mask-spots/measure-light.js';
export { measureQuality, type FrameQuality } from './quality/frame-quality.js';
export {
  DEFAULT_LIMITS,
  FAULTS,
  judgeFrame,
  STANDARD_FRAMES,
  standardOf,
  type Fault,
} from './quality/frame-verdict.js';
export { scaleFromGranules, type GranuleScale } from './quality/granule-size.js';
export { findSpikes } from './quality/spikes.js';
export { MotionProbe } from './track/image-motion/probe.js';
