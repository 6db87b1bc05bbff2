import { INVALID, type Mask } from '@mbptrack/core/plugin';

export const BRANCHES = { a: 'mask', b: 'mask', c: 'mask?', d: 'mask?', e: 'mask?', f: 'mask?' } as const;

/** A pixel that is invalid in any branch is invalid. */
export function tally(masks: readonly Mask[], needed: number, result: Mask): Mask {
  const votes = result.data.fill(0);
  const spoiled = masks.length + 1;
  for (const { data } of masks) {
    for (let at = 0; at < data.length; at++) votes[at] += data[at] === INVALID ? spoiled : data[at];
  }
  for (let at = 0; at < votes.length; at++)
    votes[at] = votes[at] >= spoiled ? INVALID : Number(votes[at] >= needed);
  return result;
}

export const connected = (branches: Record<string, Mask | undefined>): Mask[] =>
  Object.values(branches).filter((mask) => mask !== undefined);
