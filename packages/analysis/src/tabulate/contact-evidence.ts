// Tells a merge from a point that fades beside another, by logistic regression. The frames on both sides of a track's
// end go in, and its partner comes out. Read backwards in time, the same rule tells a split from a birth.
import type { Detection, Position } from '@mbptrack/core';
import { missedFrames, type PointIndex } from '@mbptrack/kernels';
import type { Vectors } from '../analyzers/shared/positions.js';

/** The detections of one usable frame. The lists are parallel, and x and y are without the image's motion. */
export interface Sightings extends Vectors {
  /** The `prominence` column, or 1 where there is none. */
  readonly heights: Float64Array;
  readonly outlines: readonly Int32Array[];
  readonly polarities: Int8Array;
  readonly points: PointIndex;
}

/** The weights were fitted on 15 ground-based simulations, where `least` gives a precision just over 0.75. */
const LOG_ODDS = { blending: -10.78, lengthening: 2.03, gained: 0.26, fading: -2.95, least: 8.73 };
const LOG_ODDS_PER_KM = { distance: -0.0219, miss: -0.012, separation: 0.011 };
/** These bound the measures, so that no single one decides. */
const RANGE = { blending: [-1.15, -0.8], lengthening: [-0.4, 1.5], gained: [-1, 2], fading: [-0.5, 1.5] };
const MOST_SEPARATION_KM = 500;
/** Points narrower than this stay resolved closer together, so their distances count for more in proportion. */
const NARROW_KM = 130;
/** A survivor that lengthens and gains this much has plainly taken the other in, however large the two are. */
const PLAIN = { lengthening: 1, gained: 0.8 };
/** A survivor must lengthen, gain light or move towards the lost point by this share, however close the two were. */
const LEAST_HANDOVER = 0.01;
/** Each side is studied for `whole`, and its positions at the contact for `near`. A course is continued for `ahead`. */
const SPAN_S = { whole: 54, near: 27, ahead: 18 };
/** A partner is sought within `km` plus the point's width, in several frames, since points that blend are often missed. */
const SEARCH = { km: 180, frames: 3 };
/** A side spans from `least` to `most` frames, and the ending track and the survivor must each be in `seen` of them. */
const FRAMES = { least: 3, most: 30, seen: 2 };

function indexIn({ particles }: Sightings, particle: number): number {
  let [low, high] = [0, particles.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (particles[middle] < particle) low = middle + 1;
    else high = middle;
  }
  return low < particles.length && particles[low] === particle ? low : -1;
}

export const isIn = (frame: Sightings, particle: number): boolean => indexIn(frame, particle) >= 0;

/** One sighting of a track. `lag` is its time from the track's end, in cadences, and is positive on both sides. */
type Sample = Record<'lag' | 'x' | 'y' | 'area' | 'height' | 'light', number> & {
  readonly pixels: Int32Array;
};

function samplesOf(frames: readonly Sightings[], particle: number, endTime: number): Sample[] {
  const samples: Sample[] = [];
  for (const frame of frames) {
    const at = indexIn(frame, particle);
    if (at < 0) continue;
    const [lag, height, pixels] = [Math.abs(frame.time - endTime), frame.heights[at], frame.outlines[at]];
    const area = pixels.length;
    samples.push({ lag, x: frame.x[at], y: frame.y[at], area, height, light: height * area, pixels });
  }
  return samples;
}

/** The mean of the first `count` samples. */
function meanOf(samples: readonly Sample[], key: Exclude<keyof Sample, 'pixels'>, count = Infinity): number {
  const length = Math.min(count, samples.length);
  let sum = 0;
  for (let i = 0; i < length; i++) sum += samples[i][key];
  return sum / length;
}

const centreOf = (samples: readonly Sample[], count?: number): Position => ({
  x: meanOf(samples, 'x', count),
  y: meanOf(samples, 'y', count),
});

const bounded = (value: number, range: number[]): number => Math.min(range[1], Math.max(range[0], value));
const distance = (a: Position, b: Position): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

/** The position at a lag, on the least-squares line through the samples. */
function extrapolated(samples: readonly Sample[], lag: number): Position {
  const middle = meanOf(samples, 'lag');
  const squares = samples.reduce((sum, sample) => sum + (sample.lag - middle) ** 2, 0);
  const weight = (sample: Sample): number => ((sample.lag - middle) * (lag - middle)) / squares || 0;
  const along = (axis: keyof Position): number =>
    samples.reduce((sum, sample) => sum + weight(sample) * sample[axis], meanOf(samples, axis));
  return { x: along('x'), y: along('y') };
}

/** The mean and the variance of an outline along a unit vector. A pixel itself has a variance of 1/12. */
function momentsAlong(pixels: Int32Array, width: number, x: number, y: number): [number, number] {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < pixels.length; i++) {
    const row = (pixels[i] / width) | 0;
    const along = (pixels[i] - row * width) * x + row * y;
    sum += along;
    squares += along * along;
  }
  const mean = sum / pixels.length;
  return [mean, squares / pixels.length - mean * mean + 1 / 12];
}

/** Gives a function for the rms extent of a track's outlines along the line through two outlines. */
function lengthAlong(one: Int32Array, other: Int32Array, width: number): (samples: Sample[]) => number {
  const step = (x: number, y: number): number =>
    momentsAlong(one, width, x, y)[0] - momentsAlong(other, width, x, y)[0];
  const angle = Math.atan2(step(0, 1), step(1, 0));
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  const add = (sum: number, { pixels }: Sample): number => sum + momentsAlong(pixels, width, x, y)[1];
  return (samples) => Math.sqrt(samples.reduce(add, 0) / samples.length);
}

/** Weighs whether two bright points really joined. Frames are listed from the contact outwards in time. */
export class ContactEvidence {
  /** The most frames that it looks at on each side of a contact. */
  readonly frames: number;
  private readonly nearFrames: number;

  constructor(
    private readonly width: number,
    private readonly scaleKm: number,
    private readonly cadenceS: number,
  ) {
    const framesIn = (seconds: number, least: number): number =>
      Math.min(FRAMES.most, Math.max(least, Math.round(seconds / cadenceS)));
    this.frames = framesIn(SPAN_S.whole, FRAMES.least);
    this.nearFrames = framesIn(SPAN_S.near, 1);
  }

  /** Gives the track that a detection merges into, or 0. Both are seen in `apart`, and only that track in `joined`. */
  partnerOf({ particle, polarity, pixels }: Detection, apart: Sightings[], joined: Sightings[]): number {
    const [last] = apart;
    // Across a break, noise would pass for evidence.
    if (missedFrames(0, Math.abs(joined[0].time - last.time)) > 1) return 0;
    const at = indexIn(last, particle);
    const tried: number[] = [];
    let ending: Sample[] | undefined;
    let [best, most] = [0, LOG_ODDS.least];
    for (const { points, particles, polarities } of joined.slice(0, SEARCH.frames)) {
      const count = points.search(
        last.x[at],
        last.y[at],
        SEARCH.km / this.scaleKm + Math.sqrt(pixels.length),
      );
      for (let i = 0; i < count; i++) {
        const partner = particles[points.found[i]];
        if (tried.includes(partner) || polarities[points.found[i]] * polarity < 0) continue;
        tried.push(partner);
        const survivor = samplesOf(joined, partner, last.time);
        const lasting = survivor.length < FRAMES.seen ? [] : samplesOf(apart, partner, last.time);
        if (lasting.length === 0) continue;
        ending ??= samplesOf(apart, particle, last.time);
        if (ending.length < FRAMES.seen) return 0;
        const logOdds = this.logOdds(ending, lasting, survivor);
        if (logOdds > most) [best, most] = [partner, logOdds];
      }
    }
    return best;
  }

  private logOdds(ending: Sample[], lasting: Sample[], survivor: Sample[]): number {
    const { nearFrames } = this;
    const scaleKm = Math.max(this.scaleKm, NARROW_KM / Math.sqrt(meanOf(survivor, 'area')));
    const place = centreOf(survivor, nearFrames);
    const offset = (samples: Sample[]): number => distance(centreOf(samples, nearFrames), place);
    // The tracker may have given the survivor either number, so the point that vanished is the farther one.
    const [lost, kept] = offset(ending) < offset(lasting) ? [lasting, ending] : [ending, lasting];
    const lengthOf = lengthAlong(lost[0].pixels, kept[0].pixels, this.width);
    const length = lengthOf(survivor);
    // The survivor takes over the lost point's extent and light, and that point was not fading.
    const lengthening = Math.log(length / lengthOf(kept));
    const gained = (meanOf(survivor, 'light') - meanOf(kept, 'light')) / meanOf(lost, 'light');
    if (lengthening > PLAIN.lengthening && gained > PLAIN.gained) return Infinity;
    const gap = distance(centreOf(lost, nearFrames), centreOf(kept, nearFrames));
    if (Math.max(lengthening, gained, 1 - offset(lost) / gap) < LEAST_HANDOVER) return -Infinity;
    const fading = Math.log(meanOf(lost, 'height') / meanOf(lost, 'height', Math.ceil(nearFrames / 3)));
    // Two knots that lay within the survivor's length were one long point, which noise had cut in two.
    const blending = Math.log(length / gap);
    // The survivor lies near the lost point and on its course, although the two had been well apart.
    const course = extrapolated(lost.slice(0, nearFrames), -SPAN_S.ahead / this.cadenceS);
    const separationKm = Math.min(MOST_SEPARATION_KM, scaleKm * distance(centreOf(lost), centreOf(kept)));
    return (
      LOG_ODDS_PER_KM.distance * scaleKm * offset(lost) +
      LOG_ODDS_PER_KM.miss * scaleKm * distance(course, place) +
      LOG_ODDS_PER_KM.separation * separationKm +
      LOG_ODDS.blending * bounded(blending, RANGE.blending) +
      LOG_ODDS.lengthening * bounded(lengthening, RANGE.lengthening) +
      LOG_ODDS.gained * bounded(gained, RANGE.gained) +
      LOG_ODDS.fading * bounded(fading, RANGE.fading)
    );
  }
}
