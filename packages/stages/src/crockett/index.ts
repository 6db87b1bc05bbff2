import type { Stage } from '@mbptrack/core/plugin';
import { compass } from './compass.js';
import { gradient } from './gradient.js';
import { grow } from './grow.js';
import { invert } from './invert.js';
import { lanes } from './lanes.js';

export const crockettStages: readonly Stage[] = [lanes, invert, compass, gradient, grow];
