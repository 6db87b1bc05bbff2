import { defineFrameStage, param, type DetectedObject } from '@mbptrack/core/plugin';
import { ellipseOf, valuesUnder, Rim, pixelDifference, pixelLevel } from '@mbptrack/kernels';
import { keepWithin } from '../shared/keep-within.js';

export const rimFilter = defineFrameStage({
  name: 'rim-filter',
  summary: 'Keeps objects by the pixels just outside them: a bright point falls steeply into a dark lane.',
  role: 'select',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    minDrop: param.level({
      optional: true,
      help: 'The least fall from the peak to the mean of the rim. Raise it to remove faint bumps.',
    }),
    perWidth: param.length({
      optional: true,
      above: 0,
      help: 'Makes minDrop a steepness: it holds for an object this wide (minor axis), and in proportion for others.',
    }),
    maxRim: param.level({
      optional: true,
      help: 'The highest mean of the rim. Lower it to remove peaks on top of granules.',
    }),
  },
  dropReason: 'it stands too little above its rim, or its rim is too bright',
  check: ({ minDrop, perWidth }) =>
    perWidth && !minDrop ? 'perWidth needs minDrop. Give it too.' : undefined,
  run({ objects, image }, context) {
    const { minDrop, perWidth, maxRim } = context.params;
    const rim = new Rim(context.grid.width, context.grid.height);
    const rimMean = ({ pixels }: DetectedObject): number => {
      rim.trace(pixels, image.data);
      return rim.mean(image.data);
    };
    const widths = ({ pixels }: DetectedObject): number =>
      perWidth ? ellipseOf(pixels, context.grid.width).minor / perWidth : 1;
    const drop = (object: DetectedObject): number =>
      (valuesUnder(object.pixels, image.data).max - rimMean(object)) / widths(object);
    const quantity = perWidth ? 'fall to the rim for its width' : 'fall to the rim';
    const min = minDrop && pixelDifference(minDrop, image, context.signals.image);
    const max = maxRim && pixelLevel(maxRim, image, context.signals.image);
    const steep = keepWithin(objects, { quantity, min, valueOf: drop }, context);
    return keepWithin(steep, { quantity: "rim's mean", max, valueOf: rimMean }, context);
  },
});
