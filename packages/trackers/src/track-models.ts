// Likelihood-ratio track scores for global nearest-neighbour linking. Each track has a Kalman filter with an
// Ornstein-Uhlenbeck velocity (the Singer model, one derivative lower), running means of its appearance, and a
// probability that it still exists, as in integrated probabilistic data association (Mušicki, Evans and
// Stanković 1994). Open tracks and a frame's objects go in; the log odds of each possible link come out.
import type { ObjectArrays } from '@mbptrack/core/plugin';
import { logistic } from '@mbptrack/kernels';
import { FEATURES, featuresOf, LENGTH, LOG_AREA, LOG_BRIGHTNESS, LOG_ODDS, WIDTH } from './appearance.js';
import type { OpenTrack } from './linking.js';

// These were fitted on simulated series of known tracks and on real frames held still.
const MOTION = { memoryS: 60, lifetimeS: 250, rmsOverMaxSpeed: 0.17 };
/** A position's variance is a floor, plus shares of the outline's own and of the track's squared residuals. */
const SCATTER = { floorKm: 22, width: 0.05, length: 0.15, residual: 0.7, rate: 0.1, degrees: 5 };
/**
 * The chance of being detected is the share of frames so far, with a prior that rises with the track's log odds.
 * `faint` limits it further, so that a track which has grown faint is awaited longer than one which vanished.
 */
const DETECTION = {
  priorFrames: 4,
  logOdds: 1.4,
  slope: 0.16,
  most: 0.9,
  memory: 0.95,
  faint: { logOdds: 0, slope: 0.4 },
};
/** A link's log odds gain these for each unit of the object's log odds and of the log of the track's length. */
const GAIN = { base: 13.1, logOdds: 0.3, length: 0.5, longest: 20 };
const MATURITY = Float64Array.from({ length: GAIN.longest + 1 }, (_, sightings) => sightings ** GAIN.length);
/** They lose these for each unit by which the object differs from the track's running means. */
const LOSS = { logOdds: 0.15, logArea: 0.7, logBrightness: 3, rate: 0.3 };
const EXISTENCE = { first: 0.7, least: 0.01 };

// A track's state begins with the running means of the first three features. Positions are relative to its
// last sighting, so that the image's motion carries both alike.
const X = 3;
const Y = 4;
const VX = 5;
const VY = 6;
/** The filter's covariance of position and velocity, which is the same on both axes. */
const PXX = 7;
const PXV = 8;
const PVV = 9;
/** The covariance of a measured position. It is long for a knot that slides along its chain. */
const RXX = 10;
const RXY = 11;
const RYY = 12;
const SIGHTINGS = 13;
const HITS = 14;
const TRIES = 15;
const EXISTS = 16;
const DETECTED = 17;
/** The part of a link's log odds that does not depend on the object. */
const PRIOR = 18;
const STATE = 19;

export interface ModelSetup {
  readonly width: number;
  readonly scaleKm: number;
  readonly cadenceS: number;
  /** The speed limit is in pixels a frame. */
  readonly maxSpeed: number;
}

/** For each frame, call `predict`, then `logOdds` for the possible links, then `update`. */
export class TrackModels {
  private states = new Float64Array(0);
  private spare = new Float64Array(0);
  private features: Float64Array = new Float64Array(0);
  private latestTime = 0;
  private readonly speedVariance: number;
  private readonly floorVariance: number;

  constructor(private readonly setup: ModelSetup) {
    this.speedVariance = (MOTION.rmsOverMaxSpeed * setup.maxSpeed) ** 2;
    this.floorVariance = (SCATTER.floorKm / setup.scaleKm) ** 2;
  }

  predict(tracks: readonly OpenTrack[], objects: ObjectArrays, time: number): void {
    const { width, scaleKm, cadenceS } = this.setup;
    const previous = this.states;
    const size = STATE * (tracks.length + objects.count);
    const states = (this.states = this.spare.length < size ? new Float64Array(2 * size) : this.spare);
    this.spare = previous;
    this.features = featuresOf(objects, width);
    const elapsed = time - this.latestTime;
    this.latestTime = time;
    const memory = MOTION.memoryS / cadenceS;
    const kept = Math.exp(-elapsed / memory);
    const glide = memory * (1 - kept);
    const noiseXX = this.speedVariance * memory ** 2 * ((2 * elapsed) / memory - 3 + 4 * kept - kept * kept);
    const noiseXV = this.speedVariance * glide * (1 - kept);
    const noiseVV = this.speedVariance * (1 - kept * kept);
    const survival = Math.exp((-elapsed * cadenceS) / MOTION.lifetimeS);
    const base = GAIN.base - 2 * Math.log(scaleKm);
    for (let row = 0, at = 0; row < tracks.length; row++, at += STATE) {
      for (let i = 0, from = STATE * tracks[row].slot; i < STATE; i++) states[at + i] = previous[from + i];
      if ((states[at + EXISTS] *= survival) < EXISTENCE.least && tracks[row].misses > 0) {
        states[at + PRIOR] = -Infinity;
        continue;
      }
      states[at + X] += glide * states[at + VX];
      states[at + Y] += glide * states[at + VY];
      states[at + VX] *= kept;
      states[at + VY] *= kept;
      states[at + PXX] += glide * (2 * states[at + PXV] + glide * states[at + PVV]) + noiseXX;
      states[at + PXV] = kept * (states[at + PXV] + glide * states[at + PVV]) + noiseXV;
      states[at + PVV] = kept * kept * states[at + PVV] + noiseVV;
      const found = states[at + EXISTS] * states[at + DETECTED];
      const maturity = MATURITY[Math.min(states[at + SIGHTINGS], GAIN.longest)];
      states[at + PRIOR] = base + Math.log((maturity * found) / (1 - found));
    }
  }

  /** False for a track that has been missed too often to be anything but over. */
  mayContinue(row: number): boolean {
    return this.states[STATE * row + PRIOR] > -Infinity;
  }

  /** Gives the log odds that an object at (dx, dy) from a track's last sighting continues it and is not new. */
  logOdds(row: number, index: number, dx: number, dy: number): number {
    const { states, features } = this;
    const at = STATE * row;
    const seen = FEATURES * index;
    const x = dx - states[at + X];
    const y = dy - states[at + Y];
    const xx = states[at + PXX] + states[at + RXX] + SCATTER.length * features[seen + LENGTH];
    const xy = states[at + RXY] + SCATTER.length * features[seen + LENGTH + 1];
    const yy = states[at + PXX] + states[at + RYY] + SCATTER.length * features[seen + LENGTH + 2];
    const determinant = xx * yy - xy * xy;
    const mahalanobis = (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant;
    // The residuals follow Student's t, because a centroid jumps when the outline changes.
    return (
      states[at + PRIOR] -
      Math.log(determinant) / 2 -
      (SCATTER.degrees / 2 + 1) * Math.log(1 + mahalanobis / SCATTER.degrees) +
      GAIN.logOdds * features[seen + LOG_ODDS] -
      LOSS.logOdds * Math.abs(features[seen + LOG_ODDS] - states[at + LOG_ODDS]) -
      LOSS.logArea * Math.abs(features[seen + LOG_AREA] - states[at + LOG_AREA]) -
      LOSS.logBrightness * Math.abs(features[seen + LOG_BRIGHTNESS] - states[at + LOG_BRIGHTNESS])
    );
  }

  /** Where the links may yet be undone, as across a break, every object also gets a state of its own. */
  update(
    tracks: readonly OpenTrack[],
    objects: ObjectArrays,
    indices: Int32Array,
    mayBeUndone: boolean,
  ): void {
    const { states } = this;
    const isLinked = new Uint8Array(objects.count);
    if (!mayBeUndone) for (const index of indices) if (index >= 0) isLinked[index] = 1;
    for (let index = 0; index < objects.count; index++)
      if (!isLinked[index]) this.begin(STATE * (tracks.length + index), index);
    for (let row = 0, at = 0; row < tracks.length; row++, at += STATE) {
      const index = indices[row];
      if (index < 0) {
        const detected = states[at + DETECTED];
        states[at + EXISTS] *= (1 - detected) / (1 - states[at + EXISTS] * detected);
      } else {
        const { x, y, misses } = tracks[row];
        states[at + HITS] = DETECTION.memory * states[at + HITS] + 1;
        states[at + TRIES] = DETECTION.memory * states[at + TRIES] + 1 + misses;
        states[at + EXISTS] = 1;
        this.correct(at, index, objects.x[index] - x, objects.y[index] - y);
      }
    }
  }

  private begin(at: number, index: number): void {
    const { states } = this;
    for (let i = 0; i < STATE; i++) states[at + i] = 0;
    this.absorb(at, index, 0, 0);
    states[at + PXX] = this.floorVariance + SCATTER.width * this.features[FEATURES * index + WIDTH];
    states[at + PVV] = this.speedVariance;
    states[at + EXISTS] = EXISTENCE.first;
  }

  /** The Kalman filter's update, for a sighting at (dx, dy) from the last. */
  private correct(at: number, index: number, dx: number, dy: number): void {
    const { states } = this;
    const x = dx - states[at + X];
    const y = dy - states[at + Y];
    const variance = states[at + PXX] + (states[at + RXX] + states[at + RYY]) / 2;
    const left = 1 - states[at + PXX] / variance;
    const velocityGain = states[at + PXV] / variance;
    states[at + X] = -left * x;
    states[at + Y] = -left * y;
    states[at + VX] += velocityGain * x;
    states[at + VY] += velocityGain * y;
    states[at + PVV] -= velocityGain * states[at + PXV];
    states[at + PXV] *= left;
    states[at + PXX] *= left;
    const share = Math.sqrt(SCATTER.residual * left);
    this.absorb(at, index, share * x, share * y);
  }

  /** Takes a sighting and its residual (x, y) into the running means. */
  private absorb(at: number, index: number, x: number, y: number): void {
    const { states, features } = this;
    const seen = FEATURES * index;
    const weight = 1 / ++states[at + SIGHTINGS];
    const rate = Math.max(weight, SCATTER.rate);
    const round = this.floorVariance + SCATTER.width * features[seen + WIDTH];
    states[at + RXX] += rate * (x * x + round + SCATTER.length * features[seen + LENGTH] - states[at + RXX]);
    states[at + RXY] += rate * (x * y + SCATTER.length * features[seen + LENGTH + 1] - states[at + RXY]);
    states[at + RYY] +=
      rate * (y * y + round + SCATTER.length * features[seen + LENGTH + 2] - states[at + RYY]);
    for (let i = LOG_ODDS; i <= LOG_BRIGHTNESS; i++)
      states[at + i] += Math.max(weight, LOSS.rate) * (features[seen + i] - states[at + i]);
    const { priorFrames, logOdds, slope, most, faint } = DETECTION;
    const expected = priorFrames * logistic(logOdds + slope * states[at + LOG_ODDS]);
    states[at + DETECTED] = Math.min(
      most,
      logistic(faint.logOdds + faint.slope * states[at + LOG_ODDS]),
      (states[at + HITS] + expected) / (states[at + TRIES] + priorFrames),
    );
  }
}
