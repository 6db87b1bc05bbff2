import { toLogOdds } from '../shared/confidence.js';

/** One object of a track. */
export interface Sighting {
  readonly tick: number;
  readonly logOdds: number;
  /** The log odds once the sightings round it are taken in; NaN until it is first needed. */
  pooled: number;
  /** From 1 with no other sighting near it to 0 with many; known once `pooled` is. */
  loneness: number;
}

/** Times are in frames. */
export interface Pooling {
  readonly window: number;
  /** How far before and after a time the sightings bear on it. */
  readonly reach: number;
  /** Up to 1: how much of a separate look at the Sun one more frame is. */
  readonly lookPerFrame: number;
  /** The most that being seen again adds to the log odds. */
  readonly bonus: number;
}

// Bounds the frames held at a very short cadence.
export const MAX_WINDOW_FRAMES = 60;
// One frame cannot vouch for a whole track, nor condemn it.
const MAX_LOG_ODDS = 7;
// Frames closer than the window over this number show the same Sun, and do not count as separate looks.
const LOOKS_PER_WINDOW = 10;

export function poolingOver(wanted: number, bonus: number): Pooling {
  const window = Math.min(wanted, MAX_WINDOW_FRAMES);
  return { window, reach: 1.5 * window, lookPerFrame: Math.min(1, LOOKS_PER_WINDOW / wanted), bonus };
}

export function sightingOf(tick: number, confidence: number): Sighting {
  return {
    tick,
    logOdds: Math.min(Math.max(toLogOdds(confidence), -MAX_LOG_ODDS), MAX_LOG_ODDS),
    pooled: NaN,
    loneness: 1,
  };
}

/** Gives it the mean log odds near it, weighted by nearness in time, plus a bonus for being seen again. */
function pool(track: readonly Sighting[], own: Sighting, { window, lookPerFrame, bonus }: Pooling): void {
  let others = 0;
  let sum = own.logOdds;
  for (const { tick, logOdds } of track) {
    const weight = 1 - Math.abs(tick - own.tick) / window;
    if (!(weight > 0) || tick === own.tick) continue;
    others += weight;
    sum += weight * logOdds;
  }
  own.loneness = Math.exp(-(others * lookPerFrame) / 2);
  own.pooled = sum / (1 + others) + bonus * (1 - own.loneness);
}

/**
 * The best pooled evidence within half a window of a time, so that a point is kept while it brightens
 * and fades, and does not flicker at the cut. The track must be known up to `reach` later.
 */
export function evidenceAt(
  track: readonly Sighting[],
  tick: number,
  pooling: Pooling,
): { logOdds: number; loneness: number } {
  let [logOdds, loneness] = [-Infinity, 1];
  for (const sighting of track) {
    if (Math.abs(sighting.tick - tick) > pooling.window / 2) continue;
    if (Number.isNaN(sighting.pooled)) pool(track, sighting, pooling);
    logOdds = Math.max(logOdds, sighting.pooled);
    loneness = Math.min(loneness, sighting.loneness);
  }
  return { logOdds, loneness };
}
