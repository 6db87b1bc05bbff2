// Rows of one track, and tracks in one lane, are not independent samples. So every sum is kept by the patch of
// Sun on which its track began, and errors come from leaving out one patch at a time.
import type { FrameRow, SharedContext } from '@mbptrack/core/plugin';
import type { Estimate } from '../sections.js';
import { ByParticle } from './by-particle.js';
import { finiteOrNull } from './estimate.js';

const SIDE = 8;
export const PATCHES = SIDE * SIDE;
const PATCH_KM = 1500;
const PATCH_PX_WITHOUT_SCALE = 32;
const LEAST_PATCHES = 3;

/** Groups tracks by squares of a granule and a half. The pattern repeats, so every field has as many groups. */
export class Patches {
  /** The patch of each row of the current frame. */
  ofRows: Int8Array = new Int8Array(0);
  /** Each track's patch plus 1, so that 0 means none yet. */
  private readonly known = new ByParticle(Int8Array);
  private readonly size: number;

  constructor({ scaleKm }: SharedContext) {
    this.size = scaleKm === null ? PATCH_PX_WITHOUT_SCALE : PATCH_KM / scaleKm;
  }

  frame({ arrays }: FrameRow): void {
    // Positions on the stored frame are used, so that the errors of sizes do not depend on the image's motion.
    const [x, y] = [arrays.column('x'), arrays.column('y')];
    for (let i = 0; i < arrays.count; i++) {
      if (this.known.get(arrays.particle[i])) continue;
      const column = Math.floor((x[i] || arrays.x[i]) / this.size) & (SIDE - 1);
      const row = Math.floor((y[i] || arrays.y[i]) / this.size) & (SIDE - 1);
      this.known.set(arrays.particle[i], column + SIDE * row + 1);
    }
    this.ofRows = this.ofParticles(arrays.particle);
  }

  ofParticles(particles: Int32Array): Int8Array {
    const patches = new Int8Array(particles.length);
    for (let i = 0; i < particles.length; i++) patches[i] = this.ofParticle(particles[i]);
    return patches;
  }

  ofParticle(particle: number): number {
    return this.known.get(particle) - 1;
  }
}

export class PatchSums {
  private readonly sums: Float64Array;

  constructor(private readonly length: number) {
    this.sums = new Float64Array(PATCHES * length);
  }

  add(patch: number, which: number, value: number): void {
    this.sums[patch * this.length + which] += value;
  }

  /** Adds some sums of every patch, which go from `first` on, and clears them. A hot loop gathers them so, to stay in the cache. */
  takeFrom(block: Float64Array, first: number): void {
    const { sums, length } = this;
    for (let patch = 0, from = 0, width = block.length / PATCHES; patch < PATCHES; patch++)
      for (let i = 0; i < width; i++) sums[patch * length + first + i] += block[from++];
    block.fill(0);
  }

  totals(): Float64Array {
    const totals = new Float64Array(this.length);
    for (let at = 0; at < this.sums.length; at += this.length)
      for (let i = 0; i < this.length; i++) totals[i] += this.sums[at + i];
    return totals;
  }

  /** The totals with one patch left out. A patch of −1 leaves out nothing. */
  without(patch: number, totals = this.totals()): Float64Array {
    return patch < 0 ? totals : totals.map((sum, i) => sum - this.sums[patch * this.length + i]);
  }

  /** The statistics of the totals, each with its delete-a-group jackknife error. */
  jackknife<Name extends string | number>(
    statistics: (totals: Float64Array, leftOut: number) => Record<Name, number>,
  ): Record<Name, Estimate> {
    const totals = this.totals();
    const replicates: Record<Name, number>[] = [];
    for (let patch = 0; patch < PATCHES; patch++) {
      const ofPatch = this.sums.subarray(patch * this.length, (patch + 1) * this.length);
      if (ofPatch.some((value) => value !== 0))
        replicates.push(statistics(this.without(patch, totals), patch));
    }
    const count = replicates.length;
    const entries = Object.entries<number>(statistics(totals, -1)).map(([name, value]) => {
      const values = replicates.map((replicate) => replicate[name as Name]);
      const mean = values.reduce((sum, each) => sum + each, 0) / count;
      const squares = values.reduce((sum, each) => sum + (each - mean) ** 2, 0);
      const error = count < LEAST_PATCHES ? null : finiteOrNull(Math.sqrt((squares * (count - 1)) / count));
      return [name, { value, error }];
    });
    return Object.fromEntries(entries) as Record<Name, Estimate>;
  }
}
