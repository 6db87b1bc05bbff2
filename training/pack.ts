import type { Network } from '../packages/stages/src/recommended/network.js';

/** The source of a module that holds a network, in the form that `unpack` reads. */
export function moduleOf({ sizes, weights }: Network): string {
  const step = weights.reduce((largest, weight) => Math.max(largest, Math.abs(weight)), 0) / 32_767;
  const bytes = Buffer.alloc(2 * weights.length);
  weights.forEach((weight, index) => bytes.writeInt16LE(Math.round(weight / step), 2 * index));
  return `// Written by training/train.ts.
import type { PackedNetwork } from './network.js';

export const WEIGHTS: PackedNetwork = {
  sizes: [${sizes.join(', ')}],
  step: ${step},
  weights:
    '${bytes.toString('base64')}',
};
`;
}
