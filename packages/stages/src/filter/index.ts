import type { Stage } from '@mbptrack/core/plugin';
import { blur } from './blur.js';
import { boxDifference } from './box-difference.js';
import { condition } from './condition.js';
import { normalize } from './normalize.js';
import { unsharpMask } from './unsharp-mask.js';

export const filterStages: readonly Stage[] = [blur, boxDifference, unsharpMask, normalize, condition];
