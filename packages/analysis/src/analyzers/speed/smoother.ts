// Smoothed positions, by a Kalman filter and the Rauch-Tung-Striebel smoother (Rauch, Tung & Striebel 1965).
// The state on each axis is a position and an Ornstein-Uhlenbeck velocity, with the run's fitted parameters.
// In go the frames, and out come each frame's x and y. Only a window of frames is held.
import type { FrameRow } from '@mbptrack/core/plugin';
import { ornsteinUhlenbeckMsd, TIME_RANGE } from '../shared/motion-fit.js';
import { noiseMsd, type FittedMotion } from '../shared/motion-model.js';
import { roundPositions, type Vectors } from '../shared/positions.js';

/** So many frames are smoothed at once, with a margin of further frames on each side. */
const [BLOCK, MARGIN] = [64, 32];
/** In a track's noise, the run's noise counts as much as this many of the track's positions. */
const PRIOR_POSITIONS = 8;
/** These variances, in px², are the least noise, what the edge adds to it, and that of a position that was not measured. */
const VARIANCE = { least: 1e-8, edge: 1, unknown: 1e6 };

/** Variances are on each axis. */
interface Process {
  readonly time: number;
  readonly variance: number;
  readonly noise: number;
}

interface HeldFrame extends Vectors {
  /** For each row, the variance that it has beyond the noise. */
  readonly extra: Float32Array;
  readonly smoothed: readonly Float64Array[];
}

// The offsets of the numbers of one position of a track. MEASURED and SMOOTHED have an x and a y.
const [TIME, EXTRA, MEASURED, SMOOTHED, SURPRISE] = [0, 1, 2, 4, 6];
const [KEPT, CARRIED, XX, XV, TOTAL, POSITION] = [7, 8, 9, 10, 11, 12];

function processOf(model: FittedMotion): Process {
  // Two digits are all that the data give, and they keep the rounding of frame times out of the result.
  const rounded = (value: number): number => Number(value.toPrecision(2));
  // The flow joins the velocity, whose time is lengthened so that it changes as fast as before.
  const time = rounded(Math.min(TIME_RANGE[1], model.time * (1 + model.flow / model.variance) || Infinity));
  const variance = rounded(model.motion / ornsteinUhlenbeckMsd(1, time) / 2);
  return { time, variance, noise: rounded(Math.max(0, noiseMsd(model, Infinity) / 4)) };
}

/** Faint points are noisier than bright ones, so the run's noise is scaled by the track's second differences. */
function noiseOf(track: Float64Array, end: number, { time, variance, noise }: Process): number {
  const ofMotion = variance * (4 * ornsteinUhlenbeckMsd(1, time) - ornsteinUhlenbeckMsd(2, time));
  let sum = PRIOR_POSITIONS;
  let count = PRIOR_POSITIONS;
  for (let a = 0, b = POSITION, c = 2 * POSITION; c < end; a = b, b = c, c += POSITION) {
    if (Math.round(track[c + TIME] - track[a + TIME]) !== 2) continue;
    if (track[a + EXTRA] + track[b + EXTRA] + track[c + EXTRA] > 0) continue;
    for (let axis = MEASURED; axis < MEASURED + 2; axis++)
      sum += (track[a + axis] - 2 * track[b + axis] + track[c + axis]) ** 2 / (2 * (ofMotion + 6 * noise));
    count++;
  }
  return Math.max(VARIANCE.least, (noise * sum) / count || 0);
}

/** Works out the filter's covariances of position and velocity, which are the same for both axes. */
function propagate(track: Float64Array, end: number, process: Process): void {
  const { time, variance } = process;
  const noise = noiseOf(track, end, process);
  let [xx, xv, vv] = [VARIANCE.unknown, 0, variance];
  for (let at = 0, lag = 0, kept = 1, carried = 0, spread = 0; at < end; at += POSITION) {
    // Most steps are as long as the one before, and need no new exponentials.
    if (at > 0 && lag !== track[at + TIME] - track[at - POSITION + TIME]) {
      lag = track[at + TIME] - track[at - POSITION + TIME];
      kept = Math.exp(-lag / time);
      carried = -time * Math.expm1(-lag / time);
      spread = variance * ornsteinUhlenbeckMsd(lag, time);
    }
    track[at + XX] = xx += 2 * carried * xv + carried ** 2 * (vv - variance) + spread;
    track[at + XV] = xv = kept * (xv + carried * (vv - variance)) + variance * carried;
    vv = kept ** 2 * (vv - variance) + variance;
    const error = noise + track[at + EXTRA];
    const total = (track[at + TOTAL] = xx + error);
    track[at + KEPT] = kept;
    track[at + CARRIED] = carried;
    vv -= (xv * xv) / total;
    xv *= error / total;
    xx *= error / total;
  }
}

/** It runs the smoother in the form of Bryson and Frazier, which needs no inverse where the velocity is certain. */
function smoothAxis(track: Float64Array, end: number, axis: number): void {
  for (let at = 0, x = track[MEASURED + axis], v = 0; at < end; at += POSITION) {
    track[at + SMOOTHED + axis] = x += track[at + CARRIED] * v;
    const surprise = (track[at + SURPRISE] = (track[at + MEASURED + axis] - x) / track[at + TOTAL]);
    x += track[at + XX] * surprise;
    v = track[at + KEPT] * v + track[at + XV] * surprise;
  }
  for (let at = end - POSITION, pullX = 0, pullV = 0; at >= 0; at -= POSITION) {
    const xx = track[at + XX];
    const xv = track[at + XV];
    pullX += track[at + SURPRISE] - (xx * pullX + xv * pullV) / track[at + TOTAL];
    track[at + SMOOTHED + axis] += xx * pullX + xv * pullV;
    pullV = track[at + CARRIED] * pullX + track[at + KEPT] * pullV;
  }
}

function hold({ time, arrays: { count, particle, x, y, filled, edge } }: FrameRow): HeldFrame {
  const extra = new Float32Array(count);
  for (let row = 0; row < count; row++)
    extra[row] = filled[row] ? VARIANCE.unknown : edge[row] ? VARIANCE.edge : 0;
  const smoothed = [x, y].map(() => new Float64Array(count).fill(NaN));
  return {
    time,
    particles: particle,
    x: roundPositions(x.slice()),
    y: roundPositions(y.slice()),
    extra,
    smoothed,
  };
}

/** Every frame's particles ascend, so one row for each frame walks through all the tracks in turn. */
function smoothWindow(window: readonly HeldFrame[], process: Process): void {
  const [rows, members] = [new Int32Array(window.length), new Int32Array(window.length)];
  const heads = Float64Array.from(window, ({ particles }) => particles[0] ?? Infinity);
  const track = new Float64Array(POSITION * window.length);
  for (
    let particle = Math.min(...heads), next = Infinity;
    particle < Infinity;
    particle = next, next = Infinity
  ) {
    let count = 0;
    for (let index = 0; index < heads.length; index++) {
      if (heads[index] === particle) {
        const { time, particles, x, y, extra } = window[index];
        const row = rows[index]++;
        heads[index] = row + 1 < particles.length ? particles[row + 1] : Infinity;
        track[POSITION * count + TIME] = time;
        track[POSITION * count + EXTRA] = extra[row];
        track[POSITION * count + MEASURED] = x[row];
        track[POSITION * count + MEASURED + 1] = y[row];
        if (Number.isFinite(x[row] + y[row])) members[count++] = index;
      }
      if (heads[index] < next) next = heads[index];
    }
    propagate(track, POSITION * count, process);
    for (let axis = 0; axis < 2; axis++) {
      smoothAxis(track, POSITION * count, axis);
      for (let i = 0; i < count; i++)
        window[members[i]].smoothed[axis][rows[members[i]] - 1] = track[POSITION * i + SMOOTHED + axis];
    }
  }
}

/** Without a model, the positions stay empty. */
export function* smoothPositions(
  frames: Iterable<FrameRow>,
  model: FittedMotion | null,
): Generator<readonly Float64Array[]> {
  const process = model && processOf(model);
  let [window, given] = [[] as HeldFrame[], 0];
  for (const frame of frames) {
    if (window.push(hold(frame)) < given + BLOCK + MARGIN) continue;
    if (process) smoothWindow(window, process);
    for (const { smoothed } of window.slice(given, -MARGIN)) yield smoothed;
    [window, given] = [window.slice(-2 * MARGIN), MARGIN];
  }
  if (process) smoothWindow(window, process);
  for (const { smoothed } of window.slice(given)) yield smoothed;
}
