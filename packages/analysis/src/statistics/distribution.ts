import type { Histogram } from '../model/summary.js';

// A value's bin is its exponent and the first bits of its fraction. Bins are a thousandth of the value wide, and
// their edges include every multiple of a power of two that a histogram needs, so its counts are exact.
const FRACTION_BITS = 10;
const [LOWEST_EXPONENT, HIGHEST_EXPONENT] = [-20, 32];
const BINS = (HIGHEST_EXPONENT - LOWEST_EXPONENT) << FRACTION_BITS;
const FIRST_BIN = (1023 + LOWEST_EXPONENT) << FRACTION_BITS;
const MOST_BARS = 48;
const SHOWN_FRACTION = 0.995;

const bits = new DataView(new ArrayBuffer(8));

export interface Layout {
  /** The first edge, and the least width of a bar. */
  readonly origin: number;
  readonly narrowest: number;
}

/** The distribution of values that are not negative, in fixed memory. */
export class Distribution {
  count = 0;
  private readonly counts = new Float64Array(BINS);
  private readonly sums = new Float64Array(BINS);

  add(value: number): void {
    bits.setFloat64(0, value);
    const bin = Math.max(0, Math.min(BINS - 1, (bits.getInt32(0) >> (20 - FRACTION_BITS)) - FIRST_BIN));
    this.counts[bin]++;
    this.sums[bin] += value;
    this.count++;
  }

  /** Within a thousandth; exact for values as far apart as that. */
  quantile(fraction: number): number {
    const rank = fraction * (this.count - 1);
    return (this.valueAt(Math.floor(rank)) + this.valueAt(Math.ceil(rank))) / 2;
  }

  /** `fitted` is the cumulative distribution of a fit. */
  histogram(
    { origin, narrowest }: Layout,
    fitted?: (value: number) => number,
  ): { bars: Histogram; edges: number[] } {
    const range = this.valueAt(Math.ceil(SHOWN_FRACTION * (this.count - 1))) - origin;
    const wanted = Math.min(MOST_BARS, Math.max(10, 2 * Math.sqrt(this.count)));
    const width = Math.max(narrowest, 2 ** Math.ceil(Math.log2(range / wanted)));
    const counts = new Array<number>(Math.floor(range / width) + 1).fill(0);
    let overflow = 0;
    this.counts.forEach((count, bin) => {
      if (count === 0) return;
      const bar = Math.floor((this.sums[bin] / count - origin) / width);
      if (bar < counts.length) counts[bar] += count;
      else overflow += count;
    });
    const edges = Array.from({ length: counts.length + 1 }, (_, bar) => origin + bar * width);
    const fitCounts = fitted
      ? counts.map((_, bar) => this.count * (fitted(edges[bar + 1]) - fitted(edges[bar])))
      : null;
    return { bars: { counts, fitCounts, overflow }, edges };
  }

  private valueAt(rank: number): number {
    let bin = 0;
    for (let below = this.counts[0]; below <= rank && bin < BINS - 1;) below += this.counts[++bin];
    return this.sums[bin] / this.counts[bin];
  }
}
