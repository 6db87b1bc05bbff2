// The run's one model of motion and noise, from which every speed less noise comes.
// For two steps a→b and c→d of one track, τ apart, the mean of (d − a)·(c − b) is M(τ) − M(1). No position is in
// both factors, so white noise cancels even where it differs from point to point and from frame to frame.
import type { SharedContext } from '@mbptrack/core/plugin';
import type { Estimate } from '../sections.js';
import { LAGS } from './displacements.js';
import { Distribution } from './distribution.js';
import { fitMotion, isRandomWalk, SHORTEST_RESOLVED, squaredStep, TIME_RANGE } from './motion-fit.js';
import type { Growth, MotionForm, MotionTerms } from './motion-fit.js';
import { PATCHES, PatchSums } from './patches.js';
import { Steps, type Velocities } from './steps.js';

const LONGEST_LAG = 32;
const PAIR_LAGS = LAGS.filter((lag) => lag > 1 && lag <= LONGEST_LAG);
/** A turn is the difference of two successive steps, which is mostly noise. */
const StepSum = { steps: 0, squared: 1, inverseLagSquared: 2, turns: 3, turn: 4, turnSquared: 5 } as const;
/** The sums of one lag begin here: the pairs' weights, their weighted lags and products, and their count. */
const pairSums = (slot: number): number => 4 * slot + 6;
const FEWEST = { pairs: 10, shareOfPairs: 0.05, lags: 3, lagsForAllTerms: 5, lagsIfPresent: 7 };
/** The fit ends where M has grown by this factor. Further on, it would describe the lanes and not the steps. */
const GROWTH_FITTED = 25;
/** An exposure that fills the cadence leaves this share of a random walk's squared step, and more of any other. */
const LEAST_UNBLURRED = 2 / 3;
/** Noise that is remembered for longer could as well be motion. */
const MEMORIES = [0.3, 0.5, 0.7];
/** Photospheric velocities stay correlated for at least this long. The second is for an unknown cadence. */
const [LEAST_TIME_S, LEAST_TIME_CADENCES] = [20, 2];
/** M must grow by this share of the measured step in each cadence. Slow changes of the seeing alone can make less. */
const LEAST_GROWTH = 0.01;
/** Registration on granules errs by up to this speed. A shared flow that is √2 times as fast is wholly the Sun's. */
const REGISTRATION_KM_PER_S = 0.3;
const RANDOM_WALK: MotionForm = { time: TIME_RANGE[0], hasFlow: false, memory: 0 };
/** Any motion makes M grow for good, while noise lets it level off. This form tells the two apart. */
const LASTING_GROWTH: MotionForm = { ...RANDOM_WALK, memory: 0.7 };

export interface MotionAndNoise extends MotionTerms {
  /** The mean squared step without noise, and as measured. */
  readonly motion: number;
  readonly measured: number;
  /** The white noise's variance on each axis. It is negative where the exposure blurs more than noise adds. */
  readonly white: number;
}

export interface FittedMotion extends MotionAndNoise {
  /** One standard error of `motion`, with half the difference to any other form of the model that fits as well. */
  readonly error: number | null;
  /** The motion can be told from the noise. */
  readonly moves: boolean;
  readonly upperLimit: number;
  /** The σ of the logarithm of the noise, which differs between faint and bright points. */
  readonly noiseSpread: number;
  /** The measured steps are shorter than the longer lags imply. */
  readonly isBlurred: boolean;
  /** M bends upwards by more than chance, as it does where velocities last. */
  readonly isPersistent: boolean;
  /** The same fit with one patch left out, for the jackknife of a figure that rests on it. */
  without(patch: number): MotionAndNoise;
}

/** What the noise adds to M at a lag of one cadence or more. */
export const noiseMsd = ({ white, wander, memory }: MotionAndNoise, lag: number): number =>
  4 * white + wander * (1 - memory ** lag);

/** Without an error, nothing is significant. */
const exceeds = ({ value, error }: Estimate, errors: number): boolean => value > errors * (error ?? Infinity);

function growthOf(totals: Float64Array, slots: readonly number[]): Growth[] {
  const measured = totals[StepSum.squared] / totals[StepSum.steps];
  let [from, before] = [1, 0];
  return slots.flatMap((slot) => {
    const [pairs, lags, products] = totals.subarray(pairSums(slot));
    if (!(pairs > 0)) return [];
    const [lag, total] = [lags / pairs, products / pairs];
    // The errors of M add up from lag to lag, so its increments are much closer to independent than its values.
    const [span, grown] = [lag - from, Math.max(0, total)];
    const weight = pairs / span / ((measured + grown) * (measured + (grown * span) / lag) || 1);
    const point = { from, lag, value: total - before, weight };
    [from, before] = [lag, total];
    return point;
  });
}

function fittedSlots(totals: Float64Array): number[] {
  const pairs = PAIR_LAGS.map((_, slot) => totals[pairSums(slot) + 3]);
  const fewest = Math.max(FEWEST.pairs, FEWEST.shareOfPairs * Math.max(...pairs));
  const slots = [...pairs.keys()].filter((slot) => pairs[slot] >= fewest);
  const limit = (GROWTH_FITTED * totals[StepSum.squared]) / totals[StepSum.steps];
  const grown = slots.findIndex((slot) => totals[pairSums(slot) + 2] > limit * totals[pairSums(slot)]);
  return grown < 0 ? slots : slots.slice(0, Math.max(FEWEST.lagsIfPresent, grown + 1));
}

/** A time that is not resolved would only trade against the noise, so it is held at a random walk's. */
function resolved(points: readonly Growth[], form: MotionForm): MotionForm {
  return fitMotion(points, form).time < SHORTEST_RESOLVED ? { ...form, time: TIME_RANGE[0] } : form;
}

/**
 * A brief velocity and correlated noise bend M alike, but the one lengthens the step and the other shortens it. So
 * either must beat both the other and the usual form, which lies between. The forms that fit as well follow the choice.
 */
function chooseForms(sums: PatchSums, slots: readonly number[], leastTime: number): MotionForm[] {
  const points = growthOf(sums.totals(), slots);
  const hasFlow = slots.length >= FEWEST.lagsForAllTerms;
  const misfitWith = (memory: number): number => fitMotion(points, { leastTime, hasFlow, memory }).misfit;
  const [memory] = hasFlow ? MEMORIES.toSorted((a, b) => misfitWith(a) - misfitWith(b)) : [0];
  const forms = [{ leastTime }, {}, { leastTime, memory }].map((form) =>
    resolved(points, { hasFlow, memory: 0, ...form }),
  );
  const [usual, brief] = forms;
  forms.push(RANDOM_WALK);
  const gains = sums.jackknife<number>((some) => {
    const misfits = forms.map((form) => fitMotion(growthOf(some, slots), form).misfit);
    return misfits.flatMap((better) => misfits.map((worse) => Math.sqrt(Math.max(0, worse - better))));
  });
  const beats = (a: MotionForm, b: MotionForm): boolean =>
    exceeds(gains[forms.indexOf(a) * forms.length + forms.indexOf(b)], 2.5);
  const unbeaten = forms.filter((form) => !forms.some((other) => beats(other, form)));
  const [ofWalk, ofUsual] = [RANDOM_WALK, usual].map((form) => fitMotion(points, form).misfit);
  // Correlated noise can mimic a straight M too, but only if it happens to cancel the velocity's bend.
  if (ofWalk < ofUsual && !beats(brief, RANDOM_WALK))
    return beats(RANDOM_WALK, usual) ? [RANDOM_WALK] : [RANDOM_WALK, usual];
  return [forms.find((a) => forms.every((b) => a === b || beats(a, b))) ?? usual, ...unbeaten];
}

function fit(sums: PatchSums, leastTime: number): FittedMotion | null {
  const totals = sums.totals();
  const slots = fittedSlots(totals);
  if (slots.length < FEWEST.lags) return null;
  const [form, ...rivals] = chooseForms(sums, slots, leastTime);
  const replicates = new Map<number, MotionAndNoise>();
  const { motion, growth, motionShare, growthShare, blur } = sums.jackknife((some, patch) => {
    const points = growthOf(some, slots);
    const terms = fitMotion(points, form);
    const [steps, squared, inverseLagSquared] = some;
    const measured = squared / steps;
    const motion = Math.min(squaredStep(terms), measured / LEAST_UNBLURRED);
    const white = ((measured - motion - terms.wander * (1 - terms.memory)) * steps) / (4 * inverseLagSquared);
    replicates.set(patch, { ...terms, motion, measured, white });
    const growth = squaredStep(fitMotion(points, LASTING_GROWTH));
    return {
      motion,
      growth,
      motionShare: motion / measured,
      growthShare: growth / measured,
      blur: motion / measured - 1,
    };
  });
  const without = (patch: number): MotionAndNoise =>
    (replicates.get(patch) ?? replicates.get(-1)) as MotionAndNoise;
  // A few fast tracks make the motion scatter, and a few noisy ones its share of the step, so either may show it.
  const isSignificant = (step: Estimate, lasting: Estimate): boolean =>
    exceeds(step, 2) && exceeds(lasting, 3) && growthShare.value > LEAST_GROWTH;
  const longest = without(-1).measured / LEAST_UNBLURRED;
  const others = rivals.map((rival) =>
    Math.min(longest, squaredStep(fitMotion(growthOf(totals, slots), rival))),
  );
  const ofForm = Math.max(0, ...others.map((other) => Math.abs(other - motion.value) / 2));
  const [turns, lengths, squares] = totals.subarray(StepSum.turns);
  return {
    ...without(-1),
    without,
    error: motion.error === null ? null : Math.hypot(motion.error, ofForm),
    moves:
      motionShare.value > 0.5 || isSignificant(motion, growth) || isSignificant(motionShare, growthShare),
    upperLimit: Math.max(
      // A fit that is held at zero has no scatter, but cannot exclude a motion this slight.
      (LEAST_GROWTH * without(-1).measured) / 4,
      Math.min(...[motion, growth].map(({ value, error }) => value + 2 * (error ?? NaN))),
    ),
    isPersistent: ![form, ...rivals].includes(RANDOM_WALK) && !isRandomWalk(without(-1)),
    isBlurred: exceeds(blur, 2) && blur.value > 0.1,
    // For Gaussian vectors whose scale is log-normal, mean² / mean square = (π / 4) exp(−σ²).
    noiseSpread: Math.sqrt(Math.max(0, Math.log((Math.PI * squares * turns) / (4 * lengths ** 2)) || 0)),
  };
}

/** What one pattern of motion adds to a weighted sum of products. Between different tracks, all else averages out. */
class SharedProduct {
  private readonly sums = { outer: 0, inner: 0, own: 0, norm: 0, ownNorm: 0 };

  /** `outer` and `inner` are a track's displacements dotted with the pattern, whose square there is `squared`. */
  add(outer: number, inner: number, squared: number, weight: number): void {
    this.sums.outer += weight * outer;
    this.sums.inner += weight * inner;
    this.sums.own += weight * outer * (weight * inner);
    this.sums.norm += weight * squared;
    this.sums.ownNorm += weight * squared * (weight * squared);
  }

  total(): number {
    const { outer, inner, own, norm, ownNorm } = this.sums;
    return norm * norm > ownNorm ? (norm * (outer * inner - own)) / (norm * norm - ownNorm) : 0;
  }
}

export class MotionModel {
  /** By lag, the distances between the middles of two steps. Those have half a position's noise variance. */
  readonly distances = PAIR_LAGS.filter((lag) => lag <= 12).map((lag) => ({
    lag,
    lengths: new Distribution(),
  }));
  /** The speeds of the steps that are no jumps. */
  readonly speeds = new Distribution();
  private readonly sums = new PatchSums(pairSums(PAIR_LAGS.length));
  private readonly block = new Float64Array(4 * PATCHES);
  /** By lag, the part of the products that is a shift or a rotation of all tracks. */
  private readonly shared = new Float64Array(PAIR_LAGS.length);
  private readonly mostDrift: number;
  private readonly steps: Steps;
  private readonly recent: Velocities[] = [];
  private readonly leastTime: number;
  private result: FittedMotion | null | undefined;

  constructor({ shared, cadenceS, scaleKm, columns }: SharedContext) {
    const isRegistered = columns.frames.some(({ name }) => name === 'motion_x_px');
    this.mostDrift = isRegistered && cadenceS && scaleKm ? (REGISTRATION_KM_PER_S * cadenceS) / scaleKm : 0;
    this.leastTime = Math.max(TIME_RANGE[0], cadenceS ? LEAST_TIME_S / cadenceS : LEAST_TIME_CADENCES);
    this.steps = shared(Steps);
  }

  frame(): void {
    const { sums, recent } = this;
    const now = this.steps.latest;
    if (!now) return;
    for (let i = 0; i < now.patches.length; i++) {
      if (Number.isNaN(now.legs[i])) continue;
      this.speeds.add(Math.sqrt(now.x[i] ** 2 + now.y[i] ** 2));
      sums.add(now.patches[i], StepSum.steps, 1);
      sums.add(now.patches[i], StepSum.squared, now.x[i] ** 2 + now.y[i] ** 2);
      sums.add(now.patches[i], StepSum.inverseLagSquared, 1 / now.lag ** 2);
    }
    while (recent.length > 0 && Math.round(now.time - recent[0].time) > LONGEST_LAG) recent.shift();
    const centre = [now.endX, now.endY].map((axis) => axis.reduce((sum, at) => sum + at, 0) / axis.length);
    for (const then of recent) {
      const slot = PAIR_LAGS.indexOf(Math.round(now.time - then.time));
      if (now.time - then.time < (now.lag + then.lag) / 2 + 1e-6) this.addTurns(then, now);
      else if (slot >= 0) this.addPairs(then, now, slot, centre);
    }
    recent.push(now);
  }

  /** Null when the tracks are too few or too short. Call it in `finish`. */
  fitted(): FittedMotion | null {
    if (this.result !== undefined) return this.result;
    // The registration's errors add up from frame to frame, and would pass for a motion that all tracks share.
    const totals = this.sums.totals();
    const others = Array.from({ length: PATCHES }, (_, patch) => this.sums.without(patch, totals));
    PAIR_LAGS.forEach((lag, slot) => {
      const [at, most] = [pairSums(slot), this.mostDrift ** 2 * (lag * lag - 1)];
      const shared = this.shared[slot] / totals[at] || 0;
      const error = Math.sign(shared) * Math.max(0, most - Math.abs(Math.abs(shared) - most));
      others.forEach((sums, patch) => this.sums.add(patch, at + 2, error * (sums[at] - totals[at])));
    });
    return (this.result = fit(this.sums, this.leastTime));
  }

  private addTurns(then: Velocities, now: Velocities): void {
    for (let i = 0; i < then.particles.length; i++) {
      const j = this.steps.finder.indexOf(then.particles[i]);
      if (j < 0 || then.legs[i] !== now.legs[j]) continue;
      const squared = (now.x[j] - then.x[i]) ** 2 + (now.y[j] - then.y[i]) ** 2;
      this.sums.add(now.patches[j], StepSum.turns, 1);
      this.sums.add(now.patches[j], StepSum.turn, Math.sqrt(squared));
      this.sums.add(now.patches[j], StepSum.turnSquared, squared);
    }
  }

  private addPairs(then: Velocities, now: Velocities, slot: number, [centreX, centreY]: number[]): void {
    const { block } = this;
    const lengths = this.distances.at(slot)?.lengths;
    const found = this.steps.finder.pairsWith(then.particles);
    const [[ax, ay, bx, by], [cx, cy, dx, dy]] = [then.destretching, now.destretching];
    const { x, y, endX, endY, legs, lag, patches } = now;
    const { x: thenX, y: thenY, endX: thenEndX, endY: thenEndY, legs: thenLegs, lag: thenLag } = then;
    const apart = now.time - then.time;
    const [alongX, alongY, around] = [new SharedProduct(), new SharedProduct(), new SharedProduct()];
    for (let pair = 0; pair < found.length; pair += 2) {
      const i = found[pair];
      const j = found[pair + 1];
      if (thenLegs[i] !== legs[j]) continue;
      const movedX = endX[j] - thenEndX[i];
      const movedY = endY[j] - thenEndY[i];
      const outerX = movedX + thenX[i] * thenLag;
      const outerY = movedY + thenY[i] * thenLag;
      const innerX = movedX - x[j] * lag;
      const innerY = movedY - y[j] * lag;
      lengths?.add(Math.sqrt((outerX + innerX) ** 2 + (outerY + innerY) ** 2) / 2);
      // Destretching leaves an error that lasts for several frames, and would pass for motion. So one factor at a time
      // is taken without it. The seeing's warp then stays in that factor, but is white, and cancels.
      const destretched =
        (dx[j] - ax[i]) * innerX +
        (dy[j] - ay[i]) * innerY +
        (cx[j] - bx[i]) * outerX +
        (cy[j] - by[i]) * outerY;
      // A doubtful detection is often displaced for many frames, by the granule that makes it doubtful.
      const weight = then.confidences[i] * now.confidences[j];
      block[4 * patches[j]] += weight;
      block[4 * patches[j] + 1] += weight * apart;
      block[4 * patches[j] + 2] += weight * (outerX * innerX + outerY * innerY - destretched / 2);
      block[4 * patches[j] + 3]++;
      const u = endX[j] - centreX;
      const v = endY[j] - centreY;
      alongX.add(outerX, innerX, 1, weight);
      alongY.add(outerY, innerY, 1, weight);
      around.add(u * outerY - v * outerX, u * innerY - v * innerX, u * u + v * v, weight);
    }
    this.sums.takeFrom(block, pairSums(slot));
    this.shared[slot] += alongX.total() + alongY.total() + around.total();
  }
}
