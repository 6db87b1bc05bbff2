import { toLogOdds } from './confidence.js';

/** One object of a track. */
export interface Sighting {
  readonly tick: number;
  readonly logOdds: number;
  /** The log odds once the sightings round it are taken in. */
  pooled?: number;
}

// One frame cannot vouch for a whole track, nor condemn it.
const MAX_LOG_ODDS = 4;
// The most that persistence adds to the log odds.
const PERSISTENCE = 1.25;
// Frames closer than the window over this number show the same Sun, and do not count as separate looks.
const LOOKS_PER_WINDOW = 10;

export function sightingOf(tick: number, confidence: number): Sighting {
  return { tick, logOdds: Math.max(toLogOdds(confidence), -MAX_LOG_ODDS) };
}

/** The mean log odds near a sighting, weighted by nearness in time, plus a bonus for being seen again. */
function pool(track: readonly Sighting[], own: Sighting, window: number): number {
  let others = 0;
  let sum = Math.min(own.logOdds, MAX_LOG_ODDS);
  for (const { tick, logOdds } of track) {
    const weight = 1 - Math.abs(tick - own.tick) / window;
    if (!(weight > 0) || tick === own.tick) continue;
    others += weight;
    sum += weight * Math.min(logOdds, MAX_LOG_ODDS);
  }
  if (others === 0) return own.logOdds;
  const looks = others * Math.min(1, LOOKS_PER_WINDOW / window);
  return sum / (1 + others) + PERSISTENCE * (1 - Math.exp(-looks / 2));
}

/**
 * The best pooled evidence within half a window of a time, so that a point is kept while it brightens
 * and fades, and does not flicker at the cut. The track must be known up to `reachOf(window)` later.
 */
export function evidenceAt(track: readonly Sighting[], tick: number, window: number): number {
  let best = -Infinity;
  for (const sighting of track) {
    if (Math.abs(sighting.tick - tick) > window / 2) continue;
    best = Math.max(best, (sighting.pooled ??= pool(track, sighting, window)));
  }
  return best;
}

/** How far before and after a time the sightings bear on it. */
export function reachOf(window: number): number {
  return 1.5 * window;
}
