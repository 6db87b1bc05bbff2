import { PointIndex } from '@mbptrack/kernels';
import type { Peak } from './classify.js';

/** One bright point: a peak, or several that noise or a flat top made of it. */
export interface Knot {
  /** Its place in the list, which is in order of confidence. */
  readonly rank: number;
  /** The most confident peak stands for the whole knot. */
  readonly leader: Peak;
  /** The peaks' pixels in the planes, the leader's first. */
  readonly summits: readonly number[];
}

/** A leader takes at most this many peaks. */
export const NEIGHBOURS = 12;
// Two points that are closer than this share of their width show as one.
const JOIN_WIDTHS = 0.9;

const byConfidence = (a: Peak, b: Peak): number => b.logOdds - a.logOdds;

/**
 * Joins the peaks whose centres, as the network places them, lie within a more confident one's point.
 * The most confident knot comes first.
 */
export function joinPeaks(peaks: readonly Peak[]): Knot[] {
  const ranked = peaks.toSorted(byConfidence);
  const index = new PointIndex(ranked, NEIGHBOURS);
  const taken = new Uint8Array(ranked.length);
  const knots: Knot[] = [];
  for (let rank = 0; rank < ranked.length; rank++) {
    if (taken[rank]) continue;
    const leader = ranked[rank];
    taken[rank] = 1;
    const summits = [leader.pixel];
    const count = index.search(leader.x, leader.y, JOIN_WIDTHS * leader.width);
    for (let i = 0; i < count; i++) {
      if (!taken[index.found[i]]) summits.push(ranked[index.found[i]].pixel);
      taken[index.found[i]] = 1;
    }
    knots.push({ rank: knots.length, leader, summits });
  }
  return knots;
}
