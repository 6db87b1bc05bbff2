import { defineFrameStage, param, type Image } from '@mbptrack/core/plugin';
import { labelMask } from '@mbptrack/kernels';
import { REFERENCE } from '../shared/references.js';

/** Sets, in `grown`, a seed and what it reaches in some passes through pixels within its own range. */
function growSeed(seed: Int32Array, image: Image, passes: number, grown: Uint8Array): void {
  const { data } = image;
  const [height, width] = image.shape;
  let low = Infinity;
  let high = -Infinity;
  for (const pixel of seed) {
    if (data[pixel] < low) low = data[pixel];
    if (data[pixel] > high) high = data[pixel];
    grown[pixel] = 1;
  }
  // Another seed may have set a pixel already, so `grown` cannot tell where this one has been.
  const visited = passes > 1 ? new Set(seed) : undefined;
  let front = seed;
  for (let pass = 0; pass < passes && front.length > 0; pass++) {
    const next: number[] = [];
    for (const pixel of front) {
      const y = (pixel / width) | 0;
      const x = pixel - y * width;
      for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
        for (
          let at = row * width + Math.max(0, x - 1);
          at <= row * width + Math.min(width - 1, x + 1);
          at++
        ) {
          if (!(data[at] >= low && data[at] <= high)) continue;
          grown[at] = 1;
          if (visited && !visited.has(at)) {
            visited.add(at);
            next.push(at);
          }
        }
      }
    }
    if (visited) front = Int32Array.from(next);
  }
}

export const grow = defineFrameStage({
  name: 'grow',
  summary:
    "Adds the neighbouring pixels that lie within each object's own range of intensity. Objects that then touch become one.",
  reference: `${REFERENCE}, section 4.5`,
  role: 'segment',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    passes: param.integer({
      default: 1,
      min: 0,
      max: 100,
      help: 'How many rings of pixels may join. More give larger objects, which may leak into granules.',
    }),
  },
  run({ objects, image }, { params, newMask }) {
    const grown = newMask();
    grown.data.fill(0);
    for (const { pixels } of objects) growSeed(pixels, image, params.passes, grown.data);
    return labelMask(grown);
  },
});
