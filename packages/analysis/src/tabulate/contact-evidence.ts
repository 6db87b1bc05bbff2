// Tells a merge from a point that fades beside another, by logistic regression on the two tracks' last frames.
// Read backwards in time, the same rule tells a split from a birth.
import { missedFrames } from '@mbptrack/kernels';
import type { Vectors } from '../analyzers/shared/positions.js';

/** The detections of one usable frame, without the image's motion. The lists are parallel. */
export interface Sightings extends Vectors {
  /** The `prominence` column, or 1 where there is none. */
  readonly heights: Float64Array;
  /** Height times area. */
  readonly light: Float64Array;
}

/** A track that stops, or starts, in touch with one that goes on. */
export interface Contact {
  readonly particle: number;
  readonly partner: number;
  /** The share of its outline that the partner's covers in the frame in which it is absent. */
  readonly covered: number;
  /** In signed data, the share of its flux that the partner has more in that frame. */
  readonly gained?: number;
}

/** In signed data, cover and gained flux each count 1 at `clear`, and their sum must be `enough`. */
const SIGNED = { clear: 0.8, enough: 0.6 };
/** The weights were fitted on the ground-based simulator, and `least` gives a precision of three in four there. */
const LOG_ODDS = { pull: 4.8, perKm: -0.0053, gained: 0.83, fading: -1.2, perKmPerS: 0.15, least: 0.55 };
/** These bound the measures, so that no single one decides. */
const RANGE = { pull: [-0.2, 0.6], gained: [-1, 1.5], approachKmPerS: [-3, 4] } as const;
const SPAN_S = { approach: 54, light: 27, pull: 18 };
const LEAST_FRAMES = 3;
const MOST_FRAMES = 60;

function indexIn({ particles }: Sightings, particle: number): number {
  let [low, high] = [0, particles.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (particles[middle] < particle) low = middle + 1;
    else high = middle;
  }
  return particles[low] === particle ? low : -1;
}

export const isIn = (frame: Sightings, particle: number): boolean => indexIn(frame, particle) >= 0;

const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

const bounded = (value: number, [low, high]: readonly [number, number]): number =>
  Math.min(high, Math.max(low, value));

type Sample = Record<'time' | 'x' | 'y' | 'height' | 'light', number>;

function samplesOf(frames: readonly Sightings[], particle: number): Sample[] {
  return frames.flatMap((frame) => {
    const at = indexIn(frame, particle);
    const { time, x, y, heights, light } = frame;
    return at < 0 ? [] : { time, x: x[at], y: y[at], height: heights[at], light: light[at] };
  });
}

const meanOf = (samples: readonly Sample[], key: keyof Sample, count: number): number =>
  mean(samples.slice(0, count).map((sample) => sample[key]));

/** How fast two tracks close in, in px a cadence: the slope of their distance. NaN if too seldom seen together. */
function approachOf(lost: readonly Sample[], partner: readonly Sample[]): number {
  const pairs = lost.flatMap(({ time, x, y }) => {
    const other = partner.find((sample) => sample.time === time);
    return other ? { lag: Math.abs(time - lost[0].time), gap: Math.hypot(x - other.x, y - other.y) } : [];
  });
  if (pairs.length < LEAST_FRAMES - 1) return NaN;
  const middle = mean(pairs.map(({ lag }) => lag));
  return (
    mean(pairs.map(({ lag, gap }) => (lag - middle) * gap)) /
    mean(pairs.map(({ lag }) => (lag - middle) ** 2))
  );
}

/** Weighs whether two tracks really joined. Frames are listed from the contact outwards in time. */
export class ContactEvidence {
  /** The most frames that it looks at on each side of a contact. */
  readonly frames: number;
  private readonly pullFrames: number;
  private readonly lightFrames: number;

  constructor(
    private readonly scaleKm: number,
    private readonly cadenceS: number,
  ) {
    const framesIn = (seconds: number, least: number): number =>
      Math.min(MOST_FRAMES, Math.max(least, Math.round(seconds / cadenceS)));
    this.frames = framesIn(SPAN_S.approach, LEAST_FRAMES);
    this.pullFrames = framesIn(SPAN_S.pull, 1);
    this.lightFrames = framesIn(SPAN_S.light, 1);
  }

  /** `apart` are the frames on the side on which both tracks are seen, and `joined` those on the other. */
  suffices(contact: Contact, apart: readonly Sightings[], joined: readonly Sightings[]): boolean {
    // The centroids of large, ragged features say little, but their flux is conserved.
    if (contact.gained !== undefined) {
      const weigh = (share: number): number => bounded(share / SIGNED.clear, [0, 1]) || 0;
      return weigh(contact.covered) + weigh(contact.gained) >= SIGNED.enough;
    }
    // Across a break, or with a partner that is gone at once, noise would pass for evidence.
    if (missedFrames(0, Math.abs(joined[0].time - apart[0].time)) > 1) return false;
    const after = samplesOf(joined.slice(0, this.frames), contact.partner);
    if (after.length < LEAST_FRAMES) return false;
    const [lost, before] = [contact.particle, contact.partner].map((particle) =>
      samplesOf(apart.slice(0, this.frames), particle),
    );
    return this.logOdds(lost, before, after) >= LOG_ODDS.least;
  }

  /** The approach is NaN for two that are hardly ever seen apart: they are one point, which the detector cut in two. */
  private logOdds(lost: readonly Sample[], before: readonly Sample[], after: readonly Sample[]): number {
    const { scaleKm, cadenceS, pullFrames, lightFrames } = this;
    const stepTo = (samples: readonly Sample[], axis: 'x' | 'y'): number =>
      meanOf(samples, axis, pullFrames) - meanOf(before, axis, pullFrames);
    const [wayX, wayY] = [stepTo(lost, 'x'), stepTo(lost, 'y')];
    // Light handed over moves the partner's centroid by this share of the way to the other.
    const pull = (stepTo(after, 'x') * wayX + stepTo(after, 'y') * wayY) / (wayX * wayX + wayY * wayY);
    const lightOf = (samples: readonly Sample[]): number => meanOf(samples, 'light', lightFrames);
    const gained = (lightOf(after) - lightOf(before)) / lightOf(lost);
    return (
      LOG_ODDS.pull * bounded(pull, RANGE.pull) +
      LOG_ODDS.perKm * scaleKm * Math.hypot(after[0].x - lost[0].x, after[0].y - lost[0].y) +
      LOG_ODDS.gained * bounded(gained, RANGE.gained) +
      LOG_ODDS.fading * Math.log(meanOf(lost, 'height', lost.length) / lost[0].height) +
      LOG_ODDS.perKmPerS * bounded((approachOf(lost, before) * scaleKm) / cadenceS, RANGE.approachKmPerS)
    );
  }
}
