import { defineFrameStage, param, UserError, type DetectedObject, type Level } from '@mbptrack/core/plugin';
import { ellipseOf } from '../kernels/moments.js';
import { strongest, valuesUnder } from '../kernels/object-values.js';
import { Rim } from '../kernels/rim.js';
import { keepWithin } from './keep-within.js';
import { describeLevel, differenceIn, levelIn } from './levels.js';

export const channelFilter = defineFrameStage({
  name: 'channel-filter',
  summary: "Keeps objects by the values of an image under them: another input, or any stage's output.",
  role: 'select',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    statistic: param.choice({
      options: ['peak', 'mean'],
      default: 'peak',
      help: 'What to test. The peak is the highest value, or in signed data the one farthest from zero; it forgives a small misalignment.',
    }),
    min: param.level({
      optional: true,
      help: 'The lowest value to keep, such as 500 G. Raise it to keep fewer.',
    }),
    max: param.level({ optional: true, help: 'The highest value to keep.' }),
    sign: param.choice({
      options: ['auto', 'keep', 'ignore', 'polarity'],
      default: 'auto',
      help: "auto ignores the sign of magnetic field, so that 500 G keeps both polarities, and keeps any other. polarity multiplies values by the object's own polarity.",
    }),
  },
  dropReason: 'the values under it are outside the limits',
  check({ min, max }) {
    if (!min && !max) return 'there is no limit. Give min, max or both.';
    const crossed = min && max && min.unit === max.unit && min.value > max.value;
    return crossed ? 'min is above max, so nothing can pass. Change one of them.' : undefined;
  },
  run({ objects, image }, context) {
    const { params } = context;
    const signal = context.signals.image;
    const isField = signal.kind === 'magnetogram' || signal.unit === 'G';
    const absolute = params.sign === 'ignore' || (params.sign === 'auto' && isField);
    const limit = (level: Level | undefined): number | undefined => {
      if (absolute && level && level.value < 0) {
        throw new UserError(
          `A limit on "${signal.name}" is ${describeLevel(level)}, but the filter ignores the sign. Set sign to keep.`,
        );
      }
      return level && (absolute ? differenceIn : levelIn)(level, image, signal);
    };
    const valueOf = ({ pixels, polarity = 1 }: DetectedObject): number => {
      const values = valuesUnder(pixels, image.data);
      const peak = absolute || signal.kind !== 'intensity' ? strongest(values) : values.max;
      const value = params.statistic === 'peak' ? peak : values.sum / values.count;
      if (params.sign === 'polarity') return polarity * value;
      return absolute ? Math.abs(value) : value;
    };
    const quantity = `${absolute ? 'unsigned ' : ''}${params.statistic}`;
    const unit = (params.min ?? params.max)?.unit ? signal.unit : null;
    return keepWithin(
      objects,
      { quantity, unit, min: limit(params.min), max: limit(params.max), valueOf },
      context,
    );
  },
});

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
    const min = minDrop && differenceIn(minDrop, image, context.signals.image);
    const max = maxRim && levelIn(maxRim, image, context.signals.image);
    const steep = keepWithin(objects, { quantity, min, valueOf: drop }, context);
    return keepWithin(steep, { quantity: "rim's mean", max, valueOf: rimMean }, context);
  },
});

export const maskFilter = defineFrameStage({
  name: 'mask-filter',
  summary: 'Keeps the objects that touch a mask, or those that do not, with their own outlines.',
  role: 'select',
  inputs: { objects: 'objects', mask: 'mask' },
  output: 'objects',
  parameters: {
    keep: param.choice({
      options: ['overlapping', 'clear'],
      default: 'overlapping',
      help: 'overlapping needs one set pixel under the object; clear needs none.',
    }),
  },
  dropReason: 'the mask rules it out',
  run({ objects, mask }, context) {
    const limits = context.params.keep === 'overlapping' ? { min: 1 } : { max: 0 };
    const valueOf = ({ pixels }: DetectedObject): number => pixels.filter((at) => mask.data[at] === 1).length;
    return keepWithin(
      objects,
      { quantity: 'overlap with the mask', unit: 'px²', ...limits, valueOf },
      context,
    );
  },
});
