import type { Stage } from '@mbptrack/core/plugin';
import { cells, merge, shrink } from './cells.js';
import { blur, boxDifference, normalize, unsharpMask } from './filters.js';
import { shapeFilter, sizeFilter } from './geometry-filters.js';
import { label, morphology, toMask, union, vote } from './masks.js';
import { points } from './points.js';
import { threshold } from './threshold.js';
import { channelFilter, maskFilter, rimFilter } from './value-filters.js';

export const detectorsStages: readonly Stage[] = [
  ...[blur, boxDifference, unsharpMask, normalize],
  ...[threshold, morphology, label, toMask, union, vote, cells, shrink, merge, points],
  ...[sizeFilter, shapeFilter, rimFilter, channelFilter, maskFilter],
];
