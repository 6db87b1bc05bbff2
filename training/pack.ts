import type { Model } from '../packages/stages/src/segment/bright-points/classify.js';
import type { Network, PackedNetwork } from '../packages/stages/src/segment/bright-points/network.js';

export function pack({ sizes, weights }: Network): PackedNetwork {
  const step = weights.reduce((largest, weight) => Math.max(largest, Math.abs(weight)), 0) / 32_767;
  const bytes = Buffer.alloc(2 * weights.length);
  weights.forEach((weight, index) => bytes.writeInt16LE(Math.round(weight / step), 2 * index));
  return { sizes, step, weights: bytes.toString('base64') };
}

function literalOf(network: Network): string {
  const { sizes, step, weights } = pack(network);
  return `{
    sizes: [${sizes.join(', ')}],
    step: ${step},
    weights:
      '${weights}',
  }`;
}

/** The source of the module that ships a regime's networks. */
export function moduleOf({ gate, judge }: Model): string {
  return `// Written by training/train.ts.
import type { Model } from './classify.js';
import type { PackedNetwork } from './network.js';

export const WEIGHTS: Model<PackedNetwork> = {
  gate: ${literalOf(gate)},
  judge: ${literalOf(judge)},
};
`;
}
