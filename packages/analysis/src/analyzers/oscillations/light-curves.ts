// Collects each track's area, intensity and position against time, beside the common mode of the other tracks.
import type { DetectionArrays, FrameRow } from '@mbptrack/core/plugin';
import { median } from '@mbptrack/kernels';
import { ByParticle } from '../shared/by-particle.js';
import { shuffled } from '../shared/shuffled.js';
import { isTrusted } from '../shared/positions.js';
import type { Series } from './red-noise.js';

/** The quantities are the logarithms of area and of intensity, x and y. */
const QUANTITIES = 4;
/** A sample is its time, the quantities, and the common mode of each. */
const SAMPLE_LENGTH = 1 + 2 * QUANTITIES;
/** A track is taken as ended when it has been missed for so many frames, or has lasted so many cadences. */
const MAX_MISSED = 64;
const MAX_SPAN = 1024;
const MIN_SHARING = 5;
/** A step more than this many median absolute deviations from the median is clipped, as when two points merge. */
const MAX_DEVIATION = 5;

export interface LightCurve {
  readonly particle: number;
  readonly times: Series;
  /** There is a series for each quantity. Like the times, they count from the first sample. */
  readonly values: readonly Series[];
  readonly common: readonly Series[];
}

interface OpenCurve {
  readonly samples: number[];
  /** What the track itself has added to the common mode, which must not be taken out of it. */
  readonly contributed: number[];
  lastFrame: number;
}

export class LightCurves {
  readonly tracks = { all: 0, followed: 0 };
  /** The steps between frames, and those of them that had too few tracks for a common mode. */
  readonly steps = { all: 0, unshared: 0 };
  private readonly open = new Map<number, OpenCurve>();
  private readonly isKnown = new ByParticle(Int8Array);
  private readonly common = new Array<number>(QUANTITIES).fill(0);
  private frames = 0;

  constructor(
    private readonly limits: { readonly minPositions: number; readonly maxTracks: number },
    private readonly intensityOf: (arrays: DetectionArrays, row: number) => number,
    private readonly onCurve: (curve: LightCurve) => void,
  ) {}

  add({ time, arrays }: FrameRow): void {
    if (arrays.count === 0) return;
    const seen: OpenCurve[] = [];
    const stepped: OpenCurve[] = [];
    const fresh: number[] = [];
    const append = (curve: OpenCurve, row: number): void => {
      curve.samples.push(
        time,
        Math.log(arrays.areaPx[row]),
        Math.log(this.intensityOf(arrays, row)),
        arrays.x[row],
        arrays.y[row],
      );
      if (curve.lastFrame === this.frames - 1) stepped.push(curve);
      curve.lastFrame = this.frames;
      seen.push(curve);
    };
    for (let row = 0; row < arrays.count; row++) {
      if (!isTrusted(arrays, row)) continue;
      const state = this.isKnown.get(arrays.particle[row]);
      const curve = state > 0 ? this.open.get(arrays.particle[row]) : undefined;
      if (state === 0) fresh.push(row);
      else if (curve && time - curve.samples[0] <= MAX_SPAN) append(curve, row);
    }
    // A track is chosen when it begins, so that the choice cannot depend on how it behaves.
    for (const row of shuffled(fresh, (index) => arrays.particle[index])) {
      const hasRoom = seen.length < this.limits.maxTracks;
      this.isKnown.set(arrays.particle[row], hasRoom ? 1 : -1);
      this.tracks.all++;
      if (!hasRoom) continue;
      this.tracks.followed++;
      const curve = { samples: [], contributed: [0, 0, 0, 0], lastFrame: NaN };
      this.open.set(arrays.particle[row], curve);
      append(curve, row);
    }
    if (stepped.length > 0) this.steps.all++;
    if (stepped.length >= MIN_SHARING)
      for (let quantity = 0; quantity < QUANTITIES; quantity++) this.stepCommonMode(stepped, quantity);
    else if (stepped.length > 0) this.steps.unshared++;
    for (const { samples, contributed } of seen)
      for (let quantity = 0; quantity < QUANTITIES; quantity++)
        samples.push(this.common[quantity] - contributed[quantity]);
    if (++this.frames % 16 === 0) this.close(this.frames - MAX_MISSED);
  }

  /** Hands on the tracks that were last seen before a frame. */
  close(before = Infinity): void {
    for (const [particle, { samples, lastFrame }] of this.open) {
      if (lastFrame >= before) continue;
      this.open.delete(particle);
      if (samples.length < SAMPLE_LENGTH * this.limits.minPositions) continue;
      const [times, ...rest] = samples.slice(0, SAMPLE_LENGTH).map((first, which) => {
        const series: number[] = [];
        for (let at = which; at < samples.length; at += SAMPLE_LENGTH) series.push(samples[at] - first);
        return series;
      });
      this.onCurve({ particle, times, values: rest.slice(0, QUANTITIES), common: rest.slice(QUANTITIES) });
    }
  }

  /** Summing mean steps, and not taking the mean of values, keeps births and deaths out of the common mode. */
  private stepCommonMode(curves: readonly OpenCurve[], quantity: number): void {
    const steps = curves.map(({ samples }) => {
      const at = samples.length - QUANTITIES + quantity;
      return samples[at] - samples[at - SAMPLE_LENGTH];
    });
    const middle = median(steps);
    if (!Number.isFinite(middle)) return;
    const limit = MAX_DEVIATION * median(steps.map((step) => Math.abs(step - middle))) || Infinity;
    const limited = steps.map(
      (step) => middle + (Number.isFinite(step) ? Math.min(limit, Math.max(-limit, step - middle)) : 0),
    );
    const mean = limited.reduce((sum, step) => sum + step) / curves.length;
    this.common[quantity] += mean;
    curves.forEach(
      ({ contributed }, i) => (contributed[quantity] += (limited[i] - mean) / (curves.length - 1)),
    );
  }
}
