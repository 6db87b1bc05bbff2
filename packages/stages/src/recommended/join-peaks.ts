import { PointIndex } from '@mbptrack/core/math';
import { sampleBilinear } from '../kernels/sample.js';
import type { Peak } from './classify.js';
import type { Planes } from './planes.js';

/** One bright point: a peak, or several that noise or a flat top made of it. */
export interface Knot {
  /** The most confident first. */
  readonly peaks: readonly Peak[];
  readonly x: number;
  readonly y: number;
  readonly confidence: number;
}

const NEIGHBOURS = 8;
const JOIN_KM = 230;
// A peak may join one that is up to this much more confident.
const LEAST_SHARE = 0.5;
// The deepest dip between two peaks of one point, relative to the lower one's height.
const MAX_DIP = 0.15;

function dipsBetween(planes: Planes, one: Peak, other: Peak): boolean {
  const { width, height, fine, smooth } = planes;
  const [x, y] = [one.pixel % width, Math.floor(one.pixel / width)];
  const [dx, dy] = [(other.pixel % width) - x, Math.floor(other.pixel / width) - y];
  const lower = fine[one.pixel] < fine[other.pixel] ? one.pixel : other.pixel;
  const level = fine[lower] - MAX_DIP * (fine[lower] - smooth[lower]);
  return [0.35, 0.5, 0.65].some(
    (t) => !(sampleBilinear(fine, width, height, x + t * dx, y + t * dy) > level),
  );
}

/** Joins each peak to a more confident one close by, unless the brightness dips between them. */
export function joinPeaks(planes: Planes, peaks: readonly Peak[]): Knot[] {
  const ranked = peaks.toSorted((a, b) => b.confidence - a.confidence);
  const index = new PointIndex(ranked, NEIGHBOURS);
  const taken = new Uint8Array(ranked.length);
  const reach = (JOIN_KM / planes.scaleKm) * planes.step;
  const knots: Knot[] = [];
  ranked.forEach((leader, rank) => {
    if (taken[rank]) return;
    taken[rank] = 1;
    const members = [leader];
    const count = index.search(leader.x, leader.y, reach);
    for (let i = 0; i < count; i++) {
      const other = ranked[index.found[i]];
      if (taken[index.found[i]] || other.confidence < LEAST_SHARE * leader.confidence) continue;
      if (dipsBetween(planes, leader, other)) continue;
      taken[index.found[i]] = 1;
      members.push(other);
    }
    const total = members.reduce((sum, peak) => sum + peak.confidence, 0);
    knots.push({
      peaks: members,
      x: members.reduce((sum, peak) => sum + peak.confidence * peak.x, 0) / total,
      y: members.reduce((sum, peak) => sum + peak.confidence * peak.y, 0) / total,
      confidence: leader.confidence,
    });
  });
  return knots.sort((a, b) => a.peaks[0].pixel - b.peaks[0].pixel);
}
