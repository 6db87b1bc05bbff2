import { defineFrameStage, param } from '@mbptrack/core/plugin';
import { blockMoments, cutIntoBlocks } from '@mbptrack/kernels';
import { findSpots } from './find-spots.js';

export const maskSpots = defineFrameStage({
  name: 'mask-spots',
  summary: 'Makes sunspots, their penumbrae and pores invalid.',
  role: 'prepare',
  inputs: { image: 'image' },
  output: 'image',
  parameters: {
    smoothing: param.length({
      default: '300 km',
      above: 0,
      help: 'σ of the blur that hides the lanes. Lower it to mask smaller pores.',
    }),
    coreDepth: param.number({
      default: 0.2,
      above: 0,
      max: 1,
      help: 'How much darker than the quiet Sun an umbra or pore is, as a fraction; strong granulation contrast raises it by itself. Raise it to mask less.',
    }),
    penumbraDepth: param.number({
      default: 0.04,
      above: 0,
      max: 1,
      help: 'The same for the penumbra round an umbra. Lower it if penumbral filaments remain.',
    }),
    poreDiameter: param.length({
      default: '3 Mm',
      min: 0,
      help: 'A dark core up to this wide is a pore and gets no penumbra.',
    }),
    margin: param.length({
      default: '450 km',
      min: 0,
      help: 'Also masks this far round each spot. Lower it to keep the points beside pores.',
    }),
  },
  frameColumns: [
    {
      name: 'spot_fraction',
      type: 'number',
      decimals: 4,
      help: 'Part of the frame masked as sunspots and pores',
    },
  ],
  dropReason: 'it lies in a sunspot or a pore',
  run({ image }, { params, grid: { width, height }, newImage, record }) {
    const masked = newImage();
    masked.data.set(image.data);
    const blocks = cutIntoBlocks(width, height, params.smoothing);
    const { columns, rows, xEdges, yEdges } = blocks;
    const cell = Math.max(1, params.smoothing);
    const spots = findSpots(blockMoments(image.data, width, blocks).means, columns, rows, {
      ...params,
      smoothing: params.smoothing / cell,
      poreDiameter: params.poreDiameter / cell,
      margin: params.margin / cell,
    });
    let area = 0;
    for (let at = spots?.indexOf(1) ?? -1; spots && at >= 0; at = spots.indexOf(1, at + 1)) {
      const [column, row] = [at % columns, (at / columns) | 0];
      for (let y = yEdges[row]; y < yEdges[row + 1]; y++) {
        masked.data.fill(NaN, y * width + xEdges[column], y * width + xEdges[column + 1]);
        area += xEdges[column + 1] - xEdges[column];
      }
    }
    record('spot_fraction', area / (width * height));
    return masked;
  },
});
