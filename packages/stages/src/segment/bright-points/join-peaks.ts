import { PointIndex } from '@mbptrack/kernels';
import type { Peak } from './classify.js';

/** One bright point: a peak, or several that noise or a flat top made of it. */
export interface Knot {
  /** The peaks' pixels in the planes, the most confident first. */
  readonly summits: readonly number[];
  readonly x: number;
  readonly y: number;
  readonly confidence: number;
}

const NEIGHBOURS = 8;

/** Joins the peaks whose centres, as the network places them, lie within `reach` of a more confident one's. */
export function joinPeaks(peaks: readonly Peak[], reach: number): Knot[] {
  const ranked = peaks.toSorted((a, b) => b.confidence - a.confidence);
  const index = new PointIndex(ranked, NEIGHBOURS);
  const taken = new Uint8Array(ranked.length);
  const knots: Knot[] = [];
  ranked.forEach((leader, rank) => {
    if (taken[rank]) return;
    taken[rank] = 1;
    const summits = [leader.pixel];
    const { confidence } = leader;
    let total = confidence;
    let x = confidence * leader.x;
    let y = confidence * leader.y;
    const count = index.search(leader.x, leader.y, reach);
    for (let i = 0; i < count; i++) {
      if (taken[index.found[i]]) continue;
      taken[index.found[i]] = 1;
      const other = ranked[index.found[i]];
      summits.push(other.pixel);
      total += other.confidence;
      x += other.confidence * other.x;
      y += other.confidence * other.y;
    }
    knots.push({ summits, x: x / total, y: y / total, confidence });
  });
  return knots.sort((a, b) => a.summits[0] - b.summits[0]);
}
