import type { Stage } from '@mbptrack/core/plugin';
import { condition } from './condition.js';
import { signedFeatures } from './signed-features.js';
import { splitPolarity } from './split-polarity.js';

export const signedStages: readonly Stage[] = [condition, signedFeatures, splitPolarity];
