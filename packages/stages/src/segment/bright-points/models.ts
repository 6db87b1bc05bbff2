import type { Model } from './classify.js';
import { unpack } from './network.js';
import type { Regime } from './regimes.js';
import { WEIGHTS as NARROW } from './weights-narrow.js';
import { WEIGHTS as USUAL } from './weights-usual.js';

const PACKED = { usual: USUAL, narrow: NARROW };
const unpacked: Partial<Record<Regime['name'], Model>> = {};

export function modelFor({ name }: Regime): Model {
  return (unpacked[name] ??= { gate: unpack(PACKED[name].gate), judge: unpack(PACKED[name].judge) });
}
