import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { maskAbove, levelIn } from '@mbptrack/kernels';

export const threshold = defineFrameStage({
  name: 'threshold',
  summary: 'Sets the pixels above a level, or below it.',
  role: 'segment',
  inputs: { image: 'image' },
  output: 'mask',
  parameters: {
    level: param.level({
      default: '3 sigma',
      help: "A pixel value, or so many robust σ from the frame's median. Move it outwards for fewer and smaller objects.",
    }),
    keep: param.choice({
      options: ['above', 'below'],
      default: 'above',
      help: 'The side of the level to set.',
    }),
  },
  dropReason: 'it does not pass the threshold',
  run({ image }, { params, signals, newMask }) {
    const sign = params.keep === 'above' ? 1 : -1;
    const level = sign * levelIn(params.level, image, signals.image);
    const mask = newMask();
    maskAbove(image.data, sign, level, mask.data);
    return mask;
  },
});
