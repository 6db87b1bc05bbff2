import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { gaussianBlur } from '@mbptrack/kernels';
import { MAX_RADIUS_PX } from './box-radius.js';

export const blur = defineFrameStage({
  role: 'filter',
  inputs: { image: 'image' },
  output: 'image',
  name: 'blur',
  summary: 'Smooths with a Gaussian, over the valid pixels.',
  parameters: {
    sigma: param.length({
      default: '40 km',
      min: 0,
      max: MAX_RADIUS_PX,
      help: 'σ of the Gaussian. Raise it against noise; above about 80 km it erases bright points.',
    }),
  },
  run({ image }, { grid, params, newImage }) {
    const blurred = newImage();
    gaussianBlur(image.data, grid.width, grid.height, params.sigma, blurred.data);
    return blurred;
  },
});
