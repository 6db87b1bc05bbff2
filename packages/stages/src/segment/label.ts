import { defineFrameStage } from '@mbptrack/core/plugin';
import { labelMask } from '@mbptrack/kernels';

export const label = defineFrameStage({
  name: 'label',
  summary: 'Makes an object of each 8-connected group of set pixels.',
  role: 'segment',
  inputs: { mask: 'mask' },
  output: 'objects',
  parameters: {},
  run: ({ mask }) => labelMask(mask),
});
