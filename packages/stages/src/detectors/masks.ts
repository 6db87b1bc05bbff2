import { defineFrameStage, INVALID, param, UserError, type Mask } from '@mbptrack/core/plugin';
import { labelMask } from '../kernels/label.js';
import { dilate, erode } from '../kernels/morphology.js';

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
  run: ({ mask }, { grid, params, newMask }) =>
    OPERATIONS[params.operation].reduce((source, operation) => {
      const result = newMask();
      operation(source.data, grid.width, params.radius, result.data);
      return result;
    }, mask),
});

export const label = defineFrameStage({
  name: 'label',
  summary: 'Makes an object of each 8-connected group of set pixels.',
  role: 'segment',
  inputs: { mask: 'mask' },
  output: 'objects',
  parameters: {},
  run: ({ mask }) => labelMask(mask),
});

export const toMask = defineFrameStage({
  name: 'to-mask',
  summary: 'Sets the pixels of the objects; the image tells which pixels are invalid.',
  role: 'segment',
  inputs: { objects: 'objects', image: 'image' },
  output: 'mask',
  parameters: {},
  run({ objects, image: { data } }, { newMask }) {
    const mask = newMask();
    const set = mask.data;
    for (let at = 0; at < data.length; at++) set[at] = Number.isNaN(data[at]) ? INVALID : 0;
    for (const { pixels } of objects) for (const at of pixels) if (set[at] === 0) set[at] = 1;
    return mask;
  },
});

const BRANCHES = { a: 'mask', b: 'mask', c: 'mask?', d: 'mask?', e: 'mask?', f: 'mask?' } as const;

/** A pixel that is invalid in any branch is invalid. */
function tally(masks: readonly Mask[], needed: number, result: Mask): Mask {
  const votes = result.data.fill(0);
  const spoiled = masks.length + 1;
  for (const { data } of masks) {
    for (let at = 0; at < data.length; at++) votes[at] += data[at] === INVALID ? spoiled : data[at];
  }
  for (let at = 0; at < votes.length; at++)
    votes[at] = votes[at] >= spoiled ? INVALID : Number(votes[at] >= needed);
  return result;
}

const connected = (branches: Record<string, Mask | undefined>): Mask[] =>
  Object.values(branches).filter((mask) => mask !== undefined);

export const union = defineFrameStage({
  name: 'union',
  summary: 'Sets the pixels that any of two to six masks sets.',
  role: 'segment',
  inputs: BRANCHES,
  output: 'mask',
  parameters: {},
  run: (branches, { newMask }) => tally(connected(branches), 1, newMask()),
});

export const vote = defineFrameStage({
  name: 'vote',
  summary: 'Sets the pixels that enough of two to six masks set.',
  role: 'segment',
  inputs: BRANCHES,
  output: 'mask',
  parameters: {
    votes: param.integer({
      default: 'majority',
      or: ['majority', 'all'],
      min: 1,
      max: 6,
      help: 'How many masks must set a pixel. More votes give fewer false detections and miss more points.',
    }),
  },
  dropReason: 'too few branches found it',
  run(branches, { params: { votes }, newMask }) {
    const masks = connected(branches);
    const needed =
      typeof votes === 'number' ? votes : { majority: (masks.length >> 1) + 1, all: masks.length }[votes];
    if (needed > masks.length) {
      throw new UserError(
        `A vote needs ${needed} votes but has only ${masks.length} masks. Lower votes, or connect more masks.`,
      );
    }
    return tally(masks, needed, newMask());
  },
});
