import type { Stage } from '@mbptrack/core/plugin';
import { bin } from './bin.js';
import { crop } from './crop.js';
import { maskSpots } from './mask-spots.js';

export const prepareStages: readonly Stage[] = [crop, bin, maskSpots];
