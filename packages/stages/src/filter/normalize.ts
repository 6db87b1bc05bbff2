import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { normalizeLocally } from './normalize-locally.js';

export const normalize = defineFrameStage({
  role: 'filter',
  inputs: { image: 'image' },
  output: 'image',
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
