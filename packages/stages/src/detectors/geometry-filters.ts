import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { ellipseOf } from '../kernels/moments.js';
import { keepWithin } from './keep-within.js';

export const sizeFilter = defineFrameStage({
  name: 'size-filter',
  summary: 'Keeps objects by area.',
  role: 'select',
  inputs: { objects: 'objects' },
  output: 'objects',
  parameters: {
    minArea: param.area({ optional: true, min: 0, help: 'Raise it to remove specks of noise.' }),
    maxArea: param.area({ optional: true, above: 0, help: 'Lower it to remove granules; chains go too.' }),
  },
  dropReason: 'its area is outside the limits',
  check: ({ minArea = 0, maxArea = Infinity }) =>
    minArea > maxArea ? 'minArea is above maxArea, so nothing can pass. Change one of them.' : undefined,
  run({ objects }, context) {
    const { minArea: min, maxArea: max } = context.params;
    return keepWithin(
      objects,
      { quantity: 'area', unit: 'px²', min, max, valueOf: ({ pixels }) => pixels.length },
      context,
    );
  },
});

export const shapeFilter = defineFrameStage({
  name: 'shape-filter',
  summary: 'Keeps objects by the axes of the ellipse with the same second moments.',
  role: 'select',
  inputs: { objects: 'objects' },
  output: 'objects',
  parameters: {
    maxWidth: param.length({
      optional: true,
      above: 0,
      help: 'The longest minor axis. Lower it to remove granules and keep straight chains.',
    }),
    maxElongation: param.number({
      optional: true,
      min: 1,
      help: 'The largest ratio of major to minor axis. Lower it to remove granule rims; chains go too.',
    }),
  },
  dropReason: 'it is too wide or too elongated',
  run({ objects }, context) {
    const { params, grid } = context;
    const narrow = keepWithin(
      objects,
      {
        quantity: 'width',
        unit: 'px',
        max: params.maxWidth,
        valueOf: ({ pixels }) => ellipseOf(pixels, grid.width).minor,
      },
      context,
    );
    const valueOf = ({ pixels }: { pixels: Int32Array }): number => {
      const { major, minor } = ellipseOf(pixels, grid.width);
      return major / minor;
    };
    return keepWithin(narrow, { quantity: 'elongation', max: params.maxElongation, valueOf }, context);
  },
});
