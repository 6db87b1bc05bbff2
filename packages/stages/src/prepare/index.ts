import type { Stage } from '@mbptrack/core/plugin';
import { badFrames } from './bad-frames.js';
import { badPixels } from './bad-pixels.js';
import { bin } from './bin.js';
import { crop } from './crop.js';
import { dejitter } from './dejitter.js';
import { maskSpots } from './mask-spots.js';
import { skipBlurred } from './skip-blurred.js';

export const prepareStages: readonly Stage[] = [
  crop,
  bin,
  badPixels,
  badFrames,
  skipBlurred,
  dejitter,
  maskSpots,
];
