import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { boxMean } from '@mbptrack/kernels';
import { subtract } from './pixelwise.js';
import { MAX_RADIUS_PX } from './box-radius.js';

const boxRadius = (side: number): number => Math.max(0, (side - 1) / 2);

export const boxDifference = defineFrameStage({
  role: 'filter',
  inputs: { image: 'image' },
  output: 'image',
  name: 'box-difference',
  summary: 'Enhances blobs: the mean over a small square minus the mean over a larger one.',
  reference: 'Berger et al. 1995, as equation 1 of Crockett et al. 2009',
  parameters: {
    inner: param.length({
      default: '100 km',
      min: 0,
      max: 2 * MAX_RADIUS_PX,
      help: 'Side of the small square, 2M + 1; at least one pixel is used. Raise it against noise.',
    }),
    outer: param.length({
      default: '220 km',
      above: 0,
      max: 2 * MAX_RADIUS_PX,
      help: 'Side of the large square, 2N + 1; at least two pixels more than the small one are used. Raise it for larger blobs.',
    }),
  },
  check: ({ inner, outer }) =>
    inner >= outer ? 'inner must be smaller than outer. Raise outer.' : undefined,
  run({ image }, { grid: { width, height }, params, newImage }) {
    const innerRadius = boxRadius(params.inner);
    const outerRadius = Math.max(innerRadius + 1, boxRadius(params.outer));
    const difference = newImage();
    const inner = boxMean(image.data, width, height, innerRadius, difference.data);
    const outer = boxMean(image.data, width, height, outerRadius, newImage().data);
    subtract(inner, outer, difference.data);
    return difference;
  },
});
