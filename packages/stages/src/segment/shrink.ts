import { defineFrameStage, objectFromPixels, param } from '@mbptrack/core/plugin';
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
  run: ({ objects, image: { data } }, { grid, params }) =>
    objects.flatMap((object) => {
      const { min, max } = valuesUnder(object.pixels, data);
      const level = Math.min(max, min + params.cut * (max - min));
      const pixels: number[] = [];
      for (const at of object.pixels) if (data[at] >= level) pixels.push(at);
      return pixels.length > 0 ? [{ ...object, fitted: false, ...objectFromPixels(pixels, grid.width) }] : [];
    }),
});
