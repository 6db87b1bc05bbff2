import { defineFrameStage } from '@mbptrack/core/plugin';
import { BRANCHES, tally, connected } from './tally.js';

export const union = defineFrameStage({
  name: 'union',
  summary: 'Sets the pixels that any of two to six masks sets.',
  role: 'segment',
  inputs: BRANCHES,
  output: 'mask',
  parameters: {},
  run: (branches, { newMask }) => tally(connected(branches), 1, newMask()),
});
