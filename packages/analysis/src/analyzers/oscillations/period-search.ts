// The search for one period in series with gaps. The periodogram of the prewhitened series proposes a frequency.
// A likelihood ratio then tests a sinusoid there, at the true times, with the red noise fitted both with and without
// it. The bound of Baluev (2008) allows for all the frequencies that were searched.
import { median } from '@mbptrack/kernels';
import FFT from 'fft.js';
import { Regression, type Fit, type NoiseModel, type Series } from './red-noise.js';

/** A slower wave cannot be told from the rise and fall of a track's life. */
const MIN_CYCLES = 2.5;
/** The highest frequency, in cycles per sample, is a little under the Nyquist frequency. */
const MAX_FREQUENCY = 0.45;
const MIN_OVERSAMPLING = 3;
const FIRST_MODEL = [3, 0, 5];
/** Most series are noise. Only the peaks that may have a false-alarm probability under these get more and finer fits. */
const WORTH_REFITTING = 0.3;
export const MAX_LEVEL = 0.05;
/** Fitting the noise to the same few samples inflates the ratio. bench/analyses.ts checks this allowance for it. */
const PENALTY = 1;

type Transform = { fft: FFT; grid: Float64Array; spectra: Float64Array[] };
const transforms = new Map<number, Transform>();

export interface Signal {
  /** One series, or the two coordinates of a position. */
  readonly series: readonly Series[];
  /** What is fitted out beside a straight line. */
  readonly shared: readonly Series[];
}

export interface Wave {
  /** The frequency is in cycles per cadence. */
  readonly frequency: number;
  readonly amplitude: number;
  /** The phase is the first series', in radians: that series goes as cos(2π × frequency × time − phase). */
  readonly phase: number;
  /** The probability that noise gives so strong a wave at this frequency, and at any that was searched. */
  readonly chance: number;
  readonly falseAlarm: number;
}

export class PeriodSearch {
  /** The periodogram's frequencies, in cycles per cadence. */
  readonly frequencies: number[] = [];
  private readonly times: Series;
  private readonly steps: Series;
  private readonly span: number;
  private readonly length: number;
  /** About the number of independent frequencies. */
  private readonly bandwidth: number;

  constructor(given: Series) {
    const times = (this.times = given.map((time) => time - given[0]));
    this.steps = times.map((_, i) => i && Math.max(1, Math.round(times[i] - times[i - 1])));
    const span = (this.span = times[times.length - 1]);
    this.length = 2 ** Math.ceil(Math.log2(MIN_OVERSAMPLING * (span + 1)));
    const highest = MAX_FREQUENCY / median(this.steps);
    for (let k = Math.floor((MIN_CYCLES / span) * this.length); k <= highest * this.length; k++)
      this.frequencies.push(k / this.length);
    const mean = times.reduce((sum, time) => sum + time) / times.length;
    const variance = times.reduce((sum, time) => sum + (time - mean) ** 2, 0) / times.length;
    this.bandwidth = (highest - MIN_CYCLES / span) * Math.sqrt(4 * Math.PI * variance);
  }

  /** `power` is the periodogram over the fitted noise. The result is undefined for a constant or incomplete series. */
  search(signal: Signal): { wave: Wave; power: number[] } | undefined {
    if (!signal.series.every((values) => values.every(Number.isFinite))) return undefined;
    const without = this.regression(signal);
    const noise = without.likeliest(without.fit(FIRST_MODEL), [2], 2);
    const count = signal.series.length;
    const power = this.periodogram(without.orthonormal(noise).slice(2), count, noise.freedom);
    // The noise was fitted with the wave in it, which flattens a peak the more, the fewer cycles it has.
    const rank = (k: number): number => power[k] * (1 + 5 / (this.frequencies[k] * this.span));
    let peak = -1;
    for (let k = 1; k < power.length - 1; k++)
      if (power[k] > power[k - 1] && power[k] >= power[k + 1] && (peak < 0 || rank(k) > rank(peak))) peak = k;
    if (peak < 0) return undefined;
    const frequency = this.frequencies[peak];
    const within = this.regression(signal, frequency);
    let fit = within.fit(noise.model);
    if (this.probabilities(count * rank(peak), count).falseAlarm < WORTH_REFITTING)
      fit = within.likeliest(fit, [2], 2);
    const rough = this.waveOf(frequency, count, noise, fit);
    const wave =
      rough.falseAlarm > 2 * MAX_LEVEL
        ? rough
        : this.waveAt(signal, this.refined(signal, frequency, fit.model), noise.model);
    return { wave, power };
  }

  waveAt(signal: Signal, frequency: number, start = FIRST_MODEL as NoiseModel): Wave {
    const [without, within] = [this.regression(signal), this.regression(signal, frequency)];
    const fit = within.likeliest(within.fit(start), [2, 1]);
    // The likelihood of the noise alone may have two maxima, and missing the higher would be a false alarm.
    const [nearest] = [without.fit(start), without.fit(fit.model)].sort((a, b) => a.deviance - b.deviance);
    return this.waveOf(frequency, signal.series.length, without.likeliest(nearest, [2, 1, 0.5]), fit);
  }

  /** The frequency of greatest likelihood, by successive parabolas. */
  private refined(signal: Signal, frequency: number, model: NoiseModel): number {
    for (const step of [1 / this.length, 0.3 / this.length]) {
      const [below, middle, above] = [-step, 0, step].map(
        (offset) => this.regression(signal, frequency + offset).fit(model).deviance,
      );
      const shift = (below - above) / 2 / Math.max(below - 2 * middle + above, 1e-9);
      frequency += step * Math.max(-1, Math.min(1, shift));
    }
    return frequency;
  }

  private regression({ series, shared }: Signal, frequency?: number): Regression {
    const { times } = this;
    const wave = frequency
      ? [
          times.map((time) => Math.cos(2 * Math.PI * frequency * time)),
          times.map((time) => Math.sin(2 * Math.PI * frequency * time)),
        ]
      : [];
    return new Regression(this.steps, [times.map(() => 1), times, ...shared], wave, series);
  }

  /**
   * The least-squares periodogram of the last `count` columns. It allows for the part of a wave that the shared columns
   * have taken, which is most of it where many tracks have one period.
   */
  private periodogram(columns: readonly Float64Array[], count: number, freedom: number): number[] {
    const { times, frequencies, length } = this;
    if (!transforms.has(length))
      transforms.set(length, { fft: new FFT(length), grid: new Float64Array(length), spectra: [] });
    const { fft, grid, spectra } = transforms.get(length) as Transform;
    columns.forEach((column, k) => {
      // Each value is put at its nearest cadence, and gaps are left at zero.
      grid.fill(0);
      for (let i = 0; i < times.length; i++) grid[Math.round(times[i])] += column[i];
      fft.realTransform((spectra[k] ??= new Float64Array(2 * length)), grid);
    });
    return frequencies.map((frequency) => {
      const at = Math.round(2 * frequency * length);
      // The products of the cosine and the sine, less their fits. The excess keeps the matrix invertible.
      let cos = 0.51 * times.length;
      let sin = cos;
      let cross = 0;
      let power = 0;
      for (let k = 0; k < columns.length; k++) {
        const a = spectra[k][at];
        const b = spectra[k][at + 1];
        if (k >= columns.length - count) power += sin * a * a - 2 * cross * a * b + cos * b * b;
        else {
          cos -= a * a;
          sin -= b * b;
          cross -= a * b;
        }
      }
      return Math.max(
        0,
        (power * freedom) / (2 * count * Math.max(cos * sin - cross * cross, (0.01 * times.length) ** 2)),
      );
    });
  }

  /** Under noise alone, 2z is χ² with two degrees of freedom for each of the one or two series. */
  private probabilities(z: number, count: number): Pick<Wave, 'chance' | 'falseAlarm'> {
    if (!(z > count)) return { chance: 1, falseAlarm: 1 };
    const chance = Math.exp(-z) * (count === 1 ? 1 : 1 + z);
    return {
      chance,
      falseAlarm: chance - (1 - chance) * Math.expm1(-this.bandwidth * Math.exp(-z) * z ** (count - 0.5)),
    };
  }

  private waveOf(frequency: number, count: number, noise: Fit, { deviance, freedom, factor }: Fit): Wave {
    const [cos, sin] = [factor.length - count - 2, factor.length - count - 1];
    const parts = factor.slice(-count).map((row) => {
      const ofSin = row[sin] / factor[sin][sin];
      return [(row[cos] - factor[sin][cos] * ofSin) / factor[cos][cos], ofSin];
    });
    // The last factor is Bartlett's correction for few samples.
    const z = ((noise.deviance - deviance) / 2) * ((freedom - 1.5 - count / 2) / freedom);
    return {
      frequency,
      amplitude: Math.hypot(...parts.flat()),
      phase: Math.atan2(parts[0][1], parts[0][0]),
      ...this.probabilities(z - PENALTY, count),
    };
  }
}
