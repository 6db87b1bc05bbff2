import type { Bars } from '@mbptrack/core/plugin';
import type { Histogram } from '../sections.js';

// A value's bin is its sign, its exponent and the first bits of its fraction. Bins are a thousandth of the value
// wide, and their edges include every multiple of a power of two that a histogram needs, so its counts are exact.
const FRACTION_BITS = 10;
const BINS_PER_OCTAVE = 1 << FRACTION_BITS;
const OCTAVES = 2048;
const MOST_BARS = 48;
const PLOTTED_FRACTION = 0.995;
const CURVE_POINTS = 120;
/** A plot's bins are so much finer than its bars, to leave the viewer a choice. */
const BINS_PER_BAR = 4;

const bits = new DataView(new ArrayBuffer(8));

export interface Layout {
  /** The first edge. Without it, the histogram spans the values. */
  readonly origin?: number;
  /** The least width of a bar, a power of two. */
  readonly narrowest: number;
}

export type Cdf = (value: number) => number;

interface Fit {
  readonly label: string;
  readonly cdf: Cdf;
  readonly dashed?: boolean;
}

interface Spacing {
  readonly origin: number;
  readonly width: number;
  readonly bars: number;
}

interface Binned {
  readonly edges: number[];
  readonly counts: number[];
  readonly overflow: number;
}

/** The distribution of finite values, in memory that does not grow with their number. */
export class Distribution {
  count = 0;
  /** For each sign and exponent, this holds the count and the sum of each bin. */
  private readonly octaves = new Array<Float64Array | undefined>(2 * OCTAVES);
  /** The bins are sorted once for each count. */
  private sorted: { value: number; count: number }[] = [];
  private sortedCount = 0;

  add(value: number): void {
    bits.setFloat64(0, value, true);
    const high = bits.getUint32(4, true);
    const octave = (this.octaves[high >>> 20] ??= new Float64Array(2 * BINS_PER_OCTAVE));
    const at = 2 * ((high >>> (20 - FRACTION_BITS)) & (BINS_PER_OCTAVE - 1));
    octave[at]++;
    octave[at + 1] += value;
    this.count++;
  }

  /** The quantile is good to a thousandth, and exact for values that lie as far apart as that. */
  quantile(fraction: number): number {
    const rank = fraction * (this.count - 1);
    return (this.valueAt(Math.floor(rank)) + this.valueAt(Math.ceil(rank))) / 2;
  }

  /** `fitted` is the cumulative distribution of a fit. */
  histogram(layout: Layout, fitted?: Cdf): { bars: Histogram; edges: number[] } {
    const { edges, counts, overflow } = this.binned(this.spacingOf(layout));
    return { bars: { counts, fitCounts: fitted ? this.expected(edges, fitted) : null, overflow }, edges };
  }

  /** The same histogram as a layer of a plot, with its edges multiplied by `factor`. */
  bars(layout: Layout, factor: number, fits: readonly Fit[] = []): Bars {
    const { origin, width, bars } = this.spacingOf(layout);
    const binsPerBar = Math.min(BINS_PER_BAR, width / layout.narrowest);
    const { edges, counts } = this.binned({ origin, width: width / binsPerBar, bars: bars * binsPerBar });
    const step = (width * bars) / CURVE_POINTS;
    const fine = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => origin + i * step);
    const curveOf = (cdf: Cdf): { x: number[]; y: number[] } => ({
      x: fine.slice(1).map((edge) => (edge - step / 2) * factor),
      y: this.expected(fine, cdf).map((count) => (count * width) / binsPerBar / step),
    });
    return {
      type: 'histogram',
      edges: edges.map((edge) => edge * factor),
      counts,
      binsPerBar,
      fits: fits.map(({ cdf, ...fit }) => ({
        ...fit,
        counts: this.expected(edges, cdf),
        curve: curveOf(cdf),
      })),
    };
  }

  /** The bins that hold anything, ascending, each with the mean of its values. */
  bins(): { value: number; count: number }[] {
    if (this.sortedCount === this.count) return this.sorted;
    this.sortedCount = this.count;
    const bins: { value: number; count: number }[] = [];
    this.octaves.forEach((octave = new Float64Array(0)) => {
      for (let at = 0; at < octave.length; at += 2)
        if (octave[at] > 0) bins.push({ value: octave[at + 1] / octave[at], count: octave[at] });
    });
    return (this.sorted = bins.sort((a, b) => a.value - b.value));
  }

  private spacingOf({ origin, narrowest }: Layout): Spacing {
    const tail = (1 - PLOTTED_FRACTION) / (origin === undefined ? 2 : 1);
    const low = origin ?? this.valueAt(Math.floor(tail * (this.count - 1)));
    const high = Math.max(low, this.valueAt(Math.ceil((1 - tail) * (this.count - 1))));
    const wanted = Math.min(MOST_BARS, Math.max(10, 2 * Math.sqrt(this.count)));
    // Bins any narrower would be finer than those that hold the values.
    const finest = origin === undefined ? (Math.max(-low, high) * BINS_PER_BAR) / BINS_PER_OCTAVE : 0;
    const width = Math.max(narrowest, 2 ** Math.ceil(Math.log2(Math.max(finest, (high - low) / wanted))));
    const first = origin ?? Math.floor(low / width) * width;
    return { origin: first, width, bars: Math.floor((high - first) / width) + 1 };
  }

  private binned({ origin, width, bars }: Spacing): Binned {
    const counts = new Array<number>(bars).fill(0);
    let overflow = 0;
    for (const { value, count } of this.bins()) {
      const bar = Math.floor((value - origin) / width);
      if (bar >= 0 && bar < bars) counts[bar] += count;
      else overflow += count;
    }
    return { edges: Array.from({ length: bars + 1 }, (_, bar) => origin + bar * width), counts, overflow };
  }

  private expected(edges: readonly number[], cdf: Cdf): number[] {
    return edges.slice(1).map((edge, bar) => this.count * (cdf(edge) - cdf(edges[bar])));
  }

  private valueAt(rank: number): number {
    let below = 0;
    return this.bins().find(({ count }) => (below += count) > rank)?.value ?? NaN;
  }
}
