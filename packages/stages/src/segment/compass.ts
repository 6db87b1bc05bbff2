import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { REFERENCE } from '../shared/references.js';
import { compassSearch } from './crockett/compass-search.js';

export const compass = defineFrameStage({
  name: 'compass',
  summary: 'Keeps the pixels that have a lane close by to the north, south, east and west.',
  reference: `${REFERENCE}, section 4.3`,
  role: 'segment',
  inputs: { mask: 'mask', lanes: 'mask' },
  output: 'mask',
  parameters: {
    radius: param.length({
      default: '7 px',
      min: 0.5,
      max: 500,
      help: 'How far to look for a lane, rounded to whole pixels. Raise it to keep chains; small granules then pass too.',
    }),
  },
  dropReason: 'in at least one compass direction, no lane lies within the radius',
  run: ({ mask, lanes }, { params, newMask }) =>
    compassSearch(mask, lanes, Math.round(params.radius), newMask()),
});
