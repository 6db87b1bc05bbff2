// Temporal pooling of log odds. The candidates of a frame and of its neighbours go in, and each candidate's pooled
// evidence comes out. Positions come from the current frame alone.
import type { Neighbour } from '@mbptrack/core/plugin';
import { PointIndex } from '@mbptrack/kernels';
import type { Evidence } from './calibration.js';
import { UNSEEN } from './classify.js';
import type { Candidates } from './find-points.js';
import { regimeFor } from './regimes.js';

interface Pooling {
  /** The time of the current frame, and how far from it a frame's weight falls to zero, in cadences. */
  readonly time: number;
  readonly window: number;
  readonly scaleKm: number;
  readonly cadenceS: number;
}

/** This many frames are pooled on each side, within the usual window. */
export const POOLED_FRAMES = 2;
export const WINDOW_S = 60;
// Two positions of a point differ by this many of the regime's units, from their errors and the residual seeing.
const JUMP = 2.5;
const SPEED_KM_PER_S = 3;
// The log odds are capped, so that one frame cannot outweigh the others.
const MAX_LOG_ODDS = 7;
const SURE_LOG_ODDS = 2;
const NEAREST = 3;

/** For each candidate, the best shared log odds near it in another frame; NaN where there is nothing. */
function seenIn(
  neighbour: Neighbour<Candidates>,
  index: PointIndex,
  count: number,
  radius: number,
): Float32Array {
  const best = new Float32Array(count).fill(NaN);
  const others = neighbour.digest;
  for (let other = 0; other < others.x.length; other++) {
    const { x, y } = neighbour.carry(others.x[other], others.y[other]);
    const logOdds = Math.min(Math.max(others.shared[other], UNSEEN), MAX_LOG_ODDS);
    for (let i = index.search(x, y, radius) - 1; i >= 0; i--) {
      if (!(best[index.found[i]] > logOdds)) best[index.found[i]] = logOdds;
    }
  }
  return best;
}

/**
 * Weighs another frame from 0 to 1. A frame that lacks this one's clear points is blurred, or has an unmeasured shift,
 * and is no evidence against the faint ones.
 */
function trustIn(seen: Float32Array, { logOdds }: Candidates): number {
  let sure = 1;
  let again = 1;
  for (let at = 0; at < seen.length; at++) {
    if (logOdds[at] < SURE_LOG_ODDS) continue;
    sure++;
    if (seen[at] > 0) again++;
  }
  return Math.min(Math.max((again / sure - 0.5) / 0.3, 0), 1);
}

/**
 * Each candidate's log odds, averaged with those of the frames before it or of the frames after it, whichever is higher:
 * a point that has just appeared, or is about to go, is missing from one side.
 */
export function poolFrames(
  candidates: Candidates,
  neighbours: readonly Neighbour<Candidates>[],
  { time, window, scaleKm, cadenceS }: Pooling,
): Evidence[] {
  const near = neighbours.filter(({ frame }) => Math.abs(frame.time - time) < window);
  if (near.length === 0) return evidenceOf(candidates.logOdds, 0);
  const count = candidates.x.length;
  const jumpKm = JUMP * Math.max(regimeFor(scaleKm).unitKm, 0.8 * scaleKm);
  const index = new PointIndex(candidates, NEAREST);
  const sides = [0, 1].map(() => ({ weight: 0, sums: new Float64Array(count) }));
  for (const neighbour of near) {
    const apart = Math.abs(neighbour.frame.time - time);
    const radius = Math.hypot(jumpKm, SPEED_KM_PER_S * cadenceS * apart) / scaleKm;
    const seen = seenIn(neighbour, index, count, radius);
    const weight = (1 - apart / window) ** 2 * trustIn(seen, candidates);
    const side = sides[Number(neighbour.frame.time > time)];
    side.weight += weight;
    addSeen(side.sums, seen, weight);
  }
  const weighted = sides.filter(({ weight }) => weight > 0);
  const support = Math.min(Math.max(0, ...weighted.map(({ weight }) => weight)), 1);
  const best = new Float64Array(count).fill(-Infinity);
  for (const { weight, sums } of weighted) raiseToPooled(best, candidates, sums, weight);
  return evidenceOf(weighted.length > 0 ? best : candidates.logOdds, support);
}

function addSeen(sums: Float64Array, seen: Float32Array, weight: number): void {
  for (let at = 0; at < sums.length; at++) sums[at] += weight * (Number.isNaN(seen[at]) ? UNSEEN : seen[at]);
}

function raiseToPooled(
  best: Float64Array,
  { logOdds, shared }: Candidates,
  sums: Float64Array,
  weight: number,
): void {
  for (let at = 0; at < best.length; at++) {
    const pooled = Math.min(logOdds[at] + Math.min(weight, 1) * (shared[at] - logOdds[at]), MAX_LOG_ODDS);
    best[at] = Math.max(best[at], (pooled + sums[at]) / (1 + weight));
  }
}

function evidenceOf(logOdds: Float64Array, support: number): Evidence[] {
  const evidence: Evidence[] = [];
  for (let at = 0; at < logOdds.length; at++) evidence.push({ logOdds: logOdds[at], support });
  return evidence;
}
