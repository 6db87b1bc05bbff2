// Pairs of tracks, each followed from the first frame in which both have a trusted position.
import type { Estimate } from '../sections.js';
import { ByParticle } from '../shared/by-particle.js';
import { LAGS, LagSum, lagSums } from '../shared/displacements.js';
import { PatchSums, type Patches } from '../shared/patches.js';
import { shuffled } from '../shared/shuffled.js';
import type { TrustedPositions, Vectors } from '../shared/positions.js';

/** Each class of first separations is twice as wide as the one before. */
export const CLASSES = 5;
/** A class has the sums of `Displacements`, for the change of separation, and then each lag's squared separation. */
const CLASS_LENGTH = lagSums(LAGS.length) + LAGS.length;
export const separationSum = (slot: number): number => lagSums(LAGS.length) + slot;

/** The sums of each class, and last those of all classes together. */
function byClass(sums: Float64Array): Float64Array[] {
  const classes = Array.from({ length: CLASSES }, (_, i) =>
    sums.subarray(i * CLASS_LENGTH, (i + 1) * CLASS_LENGTH),
  );
  return [...classes, classes[0].map((_, i) => classes.reduce((sum, each) => sum + each[i], 0))];
}

/** The pairs that a run may follow, which keeps the cost in proportion to its rows. Distances count as part of a pair. */
const ALLOWANCE = { initial: 30_000, perRow: 0.05, perDistance: 1 / 200 };
/** This mask clears the lowest bit of a patch's column and row, since pairs need blocks of four patches. */
const BLOCK = 0b110110;
const PAIR_LENGTH = 5;

export class Pairs {
  readonly tracks = { all: 0, paired: 0 };
  private readonly totals = new Float64Array(CLASSES * CLASS_LENGTH);
  /** A pair is in the sums of both its tracks' patches, since leaving out either track removes it. */
  private readonly byPatch = new PatchSums(this.totals.length);
  /** The pairs that began in one frame: two particles, their separation in x and y, and the class. */
  private readonly cohorts: { time: number; pairs: Float64Array }[] = [];
  private readonly isKnown = new ByParticle(Int8Array);
  private allowance = ALLOWANCE.initial;

  constructor(
    private readonly patches: Patches,
    private readonly positions: TrustedPositions,
    private readonly maxSeparation: number,
  ) {}

  addLatest(): void {
    const now = this.positions.latest;
    if (!now) return;
    while (this.cohorts.length > 0 && Math.round(now.time - this.cohorts[0].time) > LAGS[LAGS.length - 1])
      this.cohorts.shift();
    for (const { time, pairs } of this.cohorts) {
      const slot = LAGS.indexOf(Math.round(now.time - time));
      if (slot >= 0) this.follow(pairs, now, now.time - time, slot);
    }
    this.cohorts.push({ time: now.time, pairs: this.pairNewTracks(now) });
  }

  sums(): Float64Array[] {
    return byClass(this.totals);
  }

  /** Statistics of the classes' sums. Their errors come from leaving out the pairs that have a track in each patch. */
  jackknife(statistics: (sums: Float64Array[]) => Record<string, number>): Record<string, Estimate> {
    const all = this.byPatch.totals();
    return this.byPatch.jackknife((rest) =>
      statistics(byClass(this.totals.map((sum, i) => sum - (all[i] - rest[i])))),
    );
  }

  private pairNewTracks({ particles, x, y }: Vectors): Float64Array {
    const pairs: number[] = [];
    const fresh: number[] = [];
    for (let i = 0; i < particles.length; i++) if (!this.isKnown.get(particles[i])) fresh.push(i);
    const isPaired = new Uint8Array(particles.length);
    this.allowance += ALLOWANCE.perRow * particles.length;
    for (const i of shuffled(fresh, (index) => particles[index])) {
      this.isKnown.set(particles[i], 1);
      this.tracks.all++;
      if (this.allowance <= 0) continue;
      this.tracks.paired++;
      isPaired[i] = 1;
      this.allowance -= ALLOWANCE.perDistance * particles.length;
      for (let j = 0; j < particles.length; j++) {
        const dx = x[j] - x[i];
        const dy = y[j] - y[i];
        if (dx * dx + dy * dy >= this.maxSeparation * this.maxSeparation || isPaired[j]) continue;
        const group = Math.max(
          0,
          CLASSES + Math.floor(Math.log2(Math.sqrt(dx * dx + dy * dy) / this.maxSeparation) - 1e-12),
        );
        pairs.push(particles[i], particles[j], dx, dy, group);
        this.allowance--;
      }
    }
    return Float64Array.from(pairs);
  }

  private follow(pairs: Float64Array, { x, y }: Vectors, lag: number, slot: number): void {
    const { patches, byPatch, totals } = this;
    const { finder } = this.positions;
    const places = [LagSum.pairs, LagSum.lag, LagSum.lagSquared, LagSum.squaredPx]
      .map((sum) => lagSums(slot) + sum)
      .concat(separationSum(slot));
    const values = Float64Array.of(1, lag, lag * lag, 0, 0);
    for (let at = 0; at < pairs.length; at += PAIR_LENGTH) {
      const i = finder.indexOf(pairs[at] | 0);
      const j = i < 0 ? -1 : finder.indexOf(pairs[at + 1] | 0);
      if (j < 0) continue;
      const dx = x[j] - x[i];
      const dy = y[j] - y[i];
      values[3] = (dx - pairs[at + 2]) ** 2 + (dy - pairs[at + 3]) ** 2;
      values[4] = dx * dx + dy * dy;
      const patch = patches.ofParticle(pairs[at] | 0) & BLOCK;
      const otherPatch = patches.ofParticle(pairs[at + 1] | 0) & BLOCK;
      for (let k = 0; k < values.length; k++) {
        const place = (pairs[at + 4] | 0) * CLASS_LENGTH + places[k];
        totals[place] += values[k];
        byPatch.add(patch, place, values[k]);
        if (otherPatch !== patch) byPatch.add(otherPatch, place, values[k]);
      }
    }
  }
}
