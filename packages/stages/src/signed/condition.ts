import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { NOISE_COLUMN, noiseLevels } from './noise.js';
import { polarityParameter } from './polarity.js';

/** Stands in for a floor of zero, which a frame without noise or signal gives. */
const TINY = 1e-30;

export const condition = defineFrameStage({
  name: 'condition',
  summary: 'Makes signed data look like intensity: 1 up to a floor, and 1 + ln(|value| / floor) above it.',
  role: 'filter',
  inputs: { image: 'image' },
  output: 'image',
  parameters: {
    floor: param.level({
      default: '3 sigma',
      above: 0,
      help: 'Weaker signal becomes the dark background; sigma is the noise of the frame. Raise it to part crowded features.',
    }),
    polarity: polarityParameter,
  },
  frameColumns: [NOISE_COLUMN],
  run({ image }, context) {
    const { polarity } = context.params;
    const floor = Math.max(TINY, noiseLevels(image, context)(context.params.floor));
    const sign = { both: 0, positive: 1, negative: -1 }[polarity];
    const conditioned = context.newImage();
    const [source, target] = [image.data, conditioned.data];
    for (let at = 0; at < source.length; at++) {
      const strength = sign === 0 ? Math.abs(source[at]) : sign * source[at];
      target[at] = strength <= floor ? 1 : 1 + Math.log(strength / floor);
    }
    return conditioned;
  },
});
