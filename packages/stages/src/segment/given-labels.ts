import {
  defineFrameStage,
  objectFromPixels,
  param,
  UserError,
  type DetectedObject,
  type Image,
  type Mask,
} from '@mbptrack/core/plugin';
import { labelMask, valuesUnder } from '@mbptrack/kernels';

// Frames are read as 32-bit floats, in which larger whole numbers run together.
const LARGEST_LABEL = 2 ** 24 - 1;

function pixelsByLabel({ data }: Image): Map<number, number[]> {
  const lists = new Map<number, number[]>();
  for (let at = 0; at < data.length; at++) {
    const label = data[at];
    if (label && !lists.get(label)?.push(at)) lists.set(label, [at]);
  }
  for (const label of lists.keys()) {
    if (Number.isInteger(label) && Math.abs(label) <= LARGEST_LABEL) continue;
    throw new UserError(
      `the labels hold ${Number(label.toPrecision(9))}, and must be whole numbers up to ${LARGEST_LABEL}. ` +
        'Threshold or renumber them, with 0 as the background, and do not bin or shift them.',
    );
  }
  return lists;
}

/** `mask` is clear before and after. */
function piecesOf(pixels: readonly number[], mask: Mask): DetectedObject[] {
  for (const at of pixels) mask.data[at] = 1;
  const pieces = labelMask(mask);
  for (const at of pixels) mask.data[at] = 0;
  return pieces;
}

export const givenLabels = defineFrameStage({
  name: 'given-labels',
  summary: "Takes the objects from another tool's mask or label image, an input of the kind `labels`.",
  role: 'segment',
  inputs: { image: 'image', labels: 'image' },
  output: 'objects',
  parameters: {
    mask: param.boolean({
      default: false,
      help: 'Makes an object of each connected piece of a value. Otherwise each value is one object.',
    }),
  },
  columns: [{ name: 'given_label', type: 'integer', help: 'Its value in the given mask or label image.' }],
  dropReason: 'the given labels have no object there',
  run({ image, labels }, { grid, params, signals, newMask }) {
    if (grid.bin > 1) throw new UserError('labels cannot be binned. Leave the "bin" stage out.');
    const mask = params.mask ? newMask() : undefined;
    mask?.data.fill(0);
    const isSigned = signals.image.kind !== 'intensity';
    return [...pixelsByLabel(labels)].flatMap(([label, pixels]) =>
      (mask ? piecesOf(pixels, mask) : [objectFromPixels(pixels, grid.width)]).map(
        (object): DetectedObject => ({
          ...object,
          ...(isSigned && { polarity: valuesUnder(object.pixels, image.data).sum < 0 ? -1 : 1 }),
          values: { given_label: label },
        }),
      ),
    );
  },
});
