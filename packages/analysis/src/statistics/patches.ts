// Rows of one track, and tracks in one lane, are not independent samples. So every sum is kept by the patch of
// Sun on which its track began, and errors come from leaving out one patch at a time.
import type { Estimate } from '../model/summary.js';
import { finiteOrNull } from './estimate.js';

const SIDE = 8;
export const PATCHES = SIDE * SIDE;
const PATCH_KM = 1500;
const PATCH_PX_WITHOUT_SCALE = 32;
const LEAST_PATCHES = 3;

/** Squares of about a granule and a half. The pattern repeats, so a large field has as many groups as a small. */
export function patchOf(x: number, y: number, scaleKm: number | null): number {
  const size = scaleKm === null ? PATCH_PX_WITHOUT_SCALE : PATCH_KM / scaleKm;
  return (Math.floor(x / size) & (SIDE - 1)) + SIDE * (Math.floor(y / size) & (SIDE - 1));
}

export class PatchSums {
  private readonly sums: Float64Array;

  /** `length` sums for each patch. */
  constructor(private readonly length: number) {
    this.sums = new Float64Array(PATCHES * length);
  }

  add(patch: number, which: number, value: number): void {
    this.sums[patch * this.length + which] += value;
  }

  totals(): Float64Array {
    const totals = new Float64Array(this.length);
    this.sums.forEach((value, index) => (totals[index % this.length] += value));
    return totals;
  }

  /** The statistics of the totals, each with its delete-a-group jackknife error. */
  jackknife<Name extends string | number>(
    statistics: (totals: Float64Array) => Record<Name, number>,
  ): Record<Name, Estimate> {
    const totals = this.totals();
    const replicates: Record<Name, number>[] = [];
    for (let patch = 0; patch < PATCHES; patch++) {
      const own = this.sums.subarray(patch * this.length, (patch + 1) * this.length);
      if (own.some((value) => value !== 0)) replicates.push(statistics(totals.map((sum, i) => sum - own[i])));
    }
    const count = replicates.length;
    const entries = Object.entries<number>(statistics(totals)).map(([name, value]) => {
      const values = replicates.map((replicate) => replicate[name as Name]);
      const mean = values.reduce((sum, each) => sum + each, 0) / count;
      const squares = values.reduce((sum, each) => sum + (each - mean) ** 2, 0);
      const error = count < LEAST_PATCHES ? null : finiteOrNull(Math.sqrt((squares * (count - 1)) / count));
      return [name, { value, error }];
    });
    return Object.fromEntries(entries) as Record<Name, Estimate>;
  }
}
