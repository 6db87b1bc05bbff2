import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { boxMean, gaussianBlur } from '../kernels/blur.js';
import { normalizeLocally } from '../kernels/normalize.js';
import { extrapolate, subtract } from '../kernels/pixelwise.js';

const IMAGE_FILTER = { role: 'filter', inputs: { image: 'image' }, output: 'image' } as const;
const MAX_RADIUS_PX = 500;

const boxRadius = (side: number): number => Math.max(0, (side - 1) / 2);

export const blur = defineFrameStage({
  ...IMAGE_FILTER,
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

export const boxDifference = defineFrameStage({
  ...IMAGE_FILTER,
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

export const unsharpMask = defineFrameStage({
  ...IMAGE_FILTER,
  name: 'unsharp-mask',
  summary: 'Sharpens edges by adding the difference between the image and a blurred copy.',
  parameters: {
    sigma: param.length({
      default: '100 km',
      above: 0,
      max: MAX_RADIUS_PX,
      help: 'σ of the blur. Structure finer than this is strengthened.',
    }),
    amount: param.number({
      default: 1,
      min: 0,
      help: 'How many times the difference is added. Raise it to part close points; it raises the noise too.',
    }),
  },
  run({ image: { data } }, { grid, params: { sigma, amount }, newImage }) {
    const sharpened = newImage();
    const blurred = gaussianBlur(data, grid.width, grid.height, sigma, sharpened.data);
    extrapolate(data, blurred, amount, sharpened.data);
    return sharpened;
  },
});

export const normalize = defineFrameStage({
  ...IMAGE_FILTER,
  name: 'normalize',
  summary:
    'Subtracts the local mean and divides by the local rms, so that later thresholds are in units of that rms.',
  parameters: {
    window: param.length({
      default: '15 Mm',
      min: 3,
      help: 'Side of the square that gives the mean and rms. Lower it to follow uneven seeing; keep it several granules wide.',
    }),
  },
  run({ image }, { grid, params, newImage }) {
    const normalized = newImage();
    normalizeLocally(image.data, grid.width, params.window, normalized.data);
    return normalized;
  },
});
