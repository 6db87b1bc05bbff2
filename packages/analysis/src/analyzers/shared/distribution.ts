import type { Bars } from '@mbptrack/core/plugin';
import type { Histogram } from '../sections.js';

// A value's bin is its exponent and the first bits of its fraction. Bins are a thousandth of the value wide, and
// their edges include every multiple of a power of two that a histogram needs, so its counts are exact.
const FRACTION_BITS = 10;
const [LOWEST_EXPONENT, HIGHEST_EXPONENT] = [-20, 32];
const BINS = (HIGHEST_EXPONENT - LOWEST_EXPONENT) << FRACTION_BITS;
const FIRST_BIN = (1023 + LOWEST_EXPONENT) << FRACTION_BITS;
const MOST_BARS = 48;
const SHOWN_FRACTION = 0.995;
/** A plot's bins are so much finer than its bars, to leave the viewer a choice. */
const BINS_PER_BAR = 4;

const bits = new DataView(new ArrayBuffer(8));

export interface Layout {
  /** The first edge, and the least width of a bar. */
  readonly origin: number;
  readonly narrowest: number;
}

export type Cdf = (value: number) => number;

interface Fit {
  readonly label: string;
  readonly cdf: Cdf;
  readonly dashed?: boolean;
}

interface Binned {
  readonly edges: number[];
  readonly counts: number[];
  readonly overflow: number;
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
  histogram(layout: Layout, fitted?: Cdf): { bars: Histogram; edges: number[] } {
    const { width, bars } = this.barsOf(layout);
    const { edges, counts, overflow } = this.binned(layout.origin, width, bars);
    return { bars: { counts, fitCounts: fitted ? this.expected(edges, fitted) : null, overflow }, edges };
  }

  /** The same histogram as a layer of a plot, with its edges multiplied by `factor`. */
  bars(layout: Layout, factor: number, fits: readonly Fit[] = []): Bars {
    const { width, bars } = this.barsOf(layout);
    const binsPerBar = Math.min(BINS_PER_BAR, width / layout.narrowest);
    const { edges, counts } = this.binned(layout.origin, width / binsPerBar, bars * binsPerBar);
    return {
      type: 'histogram',
      edges: edges.map((edge) => edge * factor),
      counts,
      binsPerBar,
      fits: fits.map(({ cdf, ...fit }) => ({ ...fit, counts: this.expected(edges, cdf) })),
    };
  }

  private barsOf({ origin, narrowest }: Layout): { width: number; bars: number } {
    const range = Math.max(0, this.valueAt(Math.ceil(SHOWN_FRACTION * (this.count - 1))) - origin);
    const wanted = Math.min(MOST_BARS, Math.max(10, 2 * Math.sqrt(this.count)));
    const width = Math.max(narrowest, 2 ** Math.ceil(Math.log2(range / wanted)));
    return { width, bars: Math.floor(range / width) + 1 };
  }

  private binned(origin: number, width: number, bars: number): Binned {
    const counts = new Array<number>(bars).fill(0);
    let overflow = 0;
    this.counts.forEach((count, bin) => {
      if (count === 0) return;
      const bar = Math.max(0, Math.floor((this.sums[bin] / count - origin) / width));
      if (bar < bars) counts[bar] += count;
      else overflow += count;
    });
    return { edges: Array.from({ length: bars + 1 }, (_, bar) => origin + bar * width), counts, overflow };
  }

  private expected(edges: readonly number[], cdf: Cdf): number[] {
    return edges.slice(1).map((edge, bar) => this.count * (cdf(edge) - cdf(edges[bar])));
  }

  private valueAt(rank: number): number {
    let bin = 0;
    for (let below = this.counts[0]; below <= rank && bin < BINS - 1;) below += this.counts[++bin];
    return this.sums[bin] / this.counts[bin];
  }
}
