// Finds points that a run may have missed, by nearest-neighbour linking of the candidates that it rejected.
// The candidates of each frame go in, and items for the review queue come out.
import type { Position, Spot } from '@mbptrack/core';
import { logistic, logit, PointIndex } from '@mbptrack/kernels';
import { distance } from './distance.js';
import { likeliest, missedAt, radiusFor, type Suspect } from './review-queue.js';

/** Candidates are linked across this many usable frames, and a chain needs so many of them. */
const CHAIN = { gap: 2, least: 3 };
/** These are the weights of a logistic regression, fitted on four series with truth. */
const WEIGHTS = { constant: -0.55, meanConfidence: 0.7, bestConfidence: 0.25, drift: 0.8 };

/** An object that the detector saw and the run does not have. Its confidence is NaN if the detector gives none. */
export interface RejectedCandidate extends Spot {
  readonly steady: Position;
  readonly confidence: number;
  readonly diameter: number;
  readonly polarity: number;
}

/** Links the candidates of usable frames, given in time order, each to the nearest chain. */
function chainsOf(frames: readonly (readonly RejectedCandidate[])[], radius: number): RejectedCandidate[][] {
  const chains: RejectedCandidate[][] = [];
  let open: { chain: RejectedCandidate[]; index: number }[] = [];
  frames.forEach((candidates, index) => {
    open = open.filter((it) => index - it.index <= CHAIN.gap);
    const ends = open.map(({ chain }) => chain[chain.length - 1]);
    const nearby = new PointIndex(
      ends.map(({ steady }) => steady),
      1,
    );
    for (const candidate of candidates) {
      const isFree = (at: number): boolean =>
        open[at].index < index && ends[at].polarity === candidate.polarity;
      if (nearby.search(candidate.steady.x, candidate.steady.y, radius, isFree) > 0) {
        open[nearby.found[0]].chain.push(candidate);
        open[nearby.found[0]].index = index;
      } else open.push({ chain: chains[chains.push([candidate]) - 1], index });
    }
  });
  return chains.filter(({ length }) => length >= CHAIN.least);
}

/** A point that travels is likelier true than one that stays, which is often a fragment of a granule. */
function chanceOf(chain: readonly RejectedCandidate[], best: RejectedCandidate, radius: number): number {
  // Where the detector gives no confidence, only persistence speaks for a candidate.
  if (Number.isNaN(best.confidence)) return logistic(Math.log(chain.length) - 2.5);
  const mean = chain.reduce((sum, { confidence }) => sum + confidence, 0) / chain.length;
  const drift = distance(chain[0].steady, chain[chain.length - 1].steady) / Math.sqrt(chain.length) / radius;
  return logistic(
    WEIGHTS.constant +
      WEIGHTS.meanConfidence * logit(Math.min(mean, 0.99)) +
      WEIGHTS.bestConfidence * logit(Math.min(best.confidence, 0.99)) +
      WEIGHTS.drift * Math.log(0.3 + 3 * drift),
  );
}

export function findMissedPoints(frames: readonly (readonly RejectedCandidate[])[]): Suspect[] {
  const radius = 0.6 * radiusFor(frames.flat());
  const suspects = chainsOf(frames, radius).map((chain) => {
    const best = chain.reduce((a, b) =>
      (b.confidence - a.confidence || b.diameter - a.diameter) > 0 ? b : a,
    );
    const text =
      `A point may have been missed: the detector saw it ${chain.length} times in frames ${chain[0].frame} to ` +
      `${chain[chain.length - 1].frame}, and it was rejected.`;
    return missedAt(best, chanceOf(chain, best, radius), radius, text);
  });
  return likeliest(suspects);
}
