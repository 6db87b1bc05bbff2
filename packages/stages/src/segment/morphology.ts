import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { dilate, erode } from '@mbptrack/kernels';

const OPERATIONS = { erode: [erode], dilate: [dilate], open: [erode, dilate], close: [dilate, erode] };

export const morphology = defineFrameStage({
  name: 'morphology',
  summary: 'Erodes, dilates, opens or closes a mask with a disc.',
  role: 'segment',
  inputs: { mask: 'mask' },
  output: 'mask',
  parameters: {
    operation: param.choice({
      options: ['erode', 'dilate', 'open', 'close'],
      default: 'open',
      help: 'open erodes and then dilates, which removes what is thinner than the disc; close does the reverse, which fills gaps.',
    }),
    radius: param.length({
      default: '50 km',
      min: 0,
      max: 100,
      help: 'Radius of the disc. Below 1 px nothing changes; 1 px gives a cross, and 1.5 px a 3 × 3 square.',
    }),
  },
  dropReason: 'it is thinner than the disc',
  run: ({ mask }, { params, newMask }) =>
    OPERATIONS[params.operation].reduce(
      (source, operation) => operation(source, params.radius, newMask()),
      mask,
    ),
});
