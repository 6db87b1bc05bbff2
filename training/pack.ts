import type { Network, PackedNetwork } from '../packages/stages/src/segment/bright-points/network.js';

export function pack({ sizes, weights }: Network): PackedNetwork {
  const step = weights.reduce((largest, weight) => Math.max(largest, Math.abs(weight)), 0) / 32_767;
  const bytes = Buffer.alloc(2 * weights.length);
  weights.forEach((weight, index) => bytes.writeInt16LE(Math.round(weight / step), 2 * index));
  return { sizes, step, weights: bytes.toString('base64') };
}

/** The source of the module that ships a network. */
export function moduleOf(network: Network): string {
  const { sizes, step, weights } = pack(network);
  return `// Written by training/train.ts.
import type { PackedNetwork } from './network.js';

export const WEIGHTS: PackedNetwork = {
  sizes: [${sizes.join(', ')}],
  step: ${step},
  weights:
    '${weights}',
};
`;
}
