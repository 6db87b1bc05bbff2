import type { Stage } from '@mbptrack/core/plugin';
import { brightPoints } from './bright-points.js';
import { cells } from './cells.js';
import { compass } from './compass.js';
import { givenLabels } from './given-labels.js';
import { grow } from './grow.js';
import { invert } from './invert.js';
import { label } from './label.js';
import { lanes } from './lanes.js';
import { merge } from './merge.js';
import { morphology } from './morphology.js';
import { points } from './points.js';
import { shrink } from './shrink.js';
import { signedFeatures } from './signed-features.js';
import { splitPolarity } from './split-polarity.js';
import { threshold } from './threshold.js';
import { toMask } from './to-mask.js';
import { union } from './union.js';
import { vote } from './vote.js';

export const segmentStages: readonly Stage[] = [
  lanes,
  invert,
  compass,
  grow,
  threshold,
  morphology,
  label,
  toMask,
  union,
  vote,
  cells,
  shrink,
  merge,
  points,
  givenLabels,
  signedFeatures,
  splitPolarity,
  brightPoints,
];
