import { defineFrameStage, objectFromPixels, param, type DetectedObject } from '@mbptrack/core/plugin';
import { valuesUnder } from '@mbptrack/kernels';
import { BOVELET_WIEHR } from '../shared/references.js';

export const shrink = defineFrameStage({
  name: 'shrink',
  summary:
    'Scales each object from 0 at its darkest pixel to 1 at its brightest, and keeps the pixels from a cut upwards.',
  reference: BOVELET_WIEHR,
  role: 'segment',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    cut: param.number({
      default: 0.5,
      min: 0,
      max: 1,
      help: 'Raise it for tighter outlines; 0.5 is the half maximum.',
    }),
  },
  dropReason: "it lies in the dark part of its neighbour's cell",
  run({ objects, image: { data } }, { grid, params }) {
    const kept = new Int32Array(objects.reduce((most, { pixels }) => Math.max(most, pixels.length), 0));
    const shrunk: DetectedObject[] = [];
    for (const { pixels, polarity, values } of objects) {
      const { min, max } = valuesUnder(pixels, data);
      const level = Math.min(max, min + params.cut * (max - min));
      let count = 0;
      for (let i = 0; i < pixels.length; i++) {
        kept[count] = pixels[i];
        count += Number(data[pixels[i]] >= level);
      }
      if (count === 0) continue;
      const object = objectFromPixels(kept.subarray(0, count), grid.width);
      shrunk.push(polarity || values ? { ...object, polarity, values } : object);
    }
    return shrunk;
  },
});
