import type { Stage } from '@mbptrack/core/plugin';
import { channelFilter } from './channel-filter.js';
import { gradient } from './gradient.js';
import { maskFilter } from './mask-filter.js';
import { rimFilter } from './rim-filter.js';
import { shapeFilter } from './shape-filter.js';
import { sizeFilter } from './size-filter.js';

export const selectStages: readonly Stage[] = [
  gradient,
  sizeFilter,
  shapeFilter,
  rimFilter,
  channelFilter,
  maskFilter,
];
