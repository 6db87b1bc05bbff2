import type { Image } from '@mbptrack/core/plugin';
import { backgroundAround } from '../../measure/fwhm.js';
import type { Knot } from './join-peaks.js';
import type { Planes } from './planes.js';

const BACKGROUND_REACH_KM = 300;
// In the regime's units.
const TOP_REACH = 1.25;
const MAX_RADIUS_KM = 450;
// Within this share of a point's width from its centre, a valley is noise.
const CORE_WIDTHS = 0.45;
// The marks of pixels in the outline being drawn, and in an earlier one.
const OPEN = 1;
const CLOSED = 2;

/** Outline i is the pixels from `starts[i]` up to `ends[i]`. */
export interface Outlines {
  readonly pixels: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/**
 * Of two knots that could claim one pixel, the earlier has it. Apart from that they are taken from the first
 * row down, since jumping about a large frame costs more than the outlines do. `marks` is scratch.
 */
export function outlineKnots(
  knots: readonly Knot[],
  image: Image,
  planes: Planes,
  uphill: Uint8Array,
  marks: Uint8Array,
): Outlines {
  const outliner = new Outliner(image, planes, uphill, marks, knots.length);
  const [starts, ends] = [new Int32Array(knots.length), new Int32Array(knots.length)];
  for (const key of turnsOf(knots, planes)) {
    const rank = key % knots.length;
    starts[rank] = outliner.end;
    outliner.outline(knots[rank]);
    ends[rank] = outliner.end;
  }
  return { pixels: outliner.store.slice(0, outliner.end), starts, ends };
}

const cellOf = (position: number, count: number): number => Math.min(Math.max(position | 0, 0), count - 1);

/** Each knot's turn × the number of knots + its index, ascending. A turn is a row of cells, and none is before a rival's. */
function turnsOf(knots: readonly Knot[], { width, height, left, top, step, scaleKm }: Planes): Float64Array {
  const radius = MAX_RADIUS_KM / scaleKm + 1;
  const [columns, rows] = [width, height].map((side) => Math.floor(side / radius) + 1);
  const latest = new Int32Array(columns * rows);
  const keys = new Float64Array(knots.length);
  for (let rank = 0; rank < knots.length; rank++) {
    const { leader, summits } = knots[rank];
    const x = (leader.x - left) / step;
    const y = (leader.y - top) / step;
    let reach = radius;
    for (const at of summits)
      reach = Math.max(reach, Math.abs((at % width) - x) + 1, Math.abs(((at / width) | 0) - y) + 1);
    const first = cellOf((x - reach) / radius, columns);
    const last = cellOf((x + reach) / radius, columns);
    const upper = cellOf((y - reach) / radius, rows) * columns;
    const lower = cellOf((y + reach) / radius, rows) * columns;
    let turn = cellOf(y / radius, rows);
    for (let row = upper; row <= lower; row += columns)
      for (let cell = row + first; cell <= row + last; cell++) turn = Math.max(turn, latest[cell]);
    for (let row = upper; row <= lower; row += columns)
      for (let cell = row + first; cell <= row + last; cell++) latest[cell] = turn;
    keys[rank] = turn * knots.length + rank;
  }
  return keys.sort();
}

/**
 * Outlines knots halfway between their top and the lane round them. Where that contour would run on
 * into a granule or the next knot, the valley of fine − smooth between the two closes it.
 */
export class Outliner {
  /** The outlines so far, one after another, up to `end`. */
  store: Int32Array;
  end = 0;
  private readonly data: Float32Array;
  private readonly width: number;
  private readonly height: number;
  private readonly pixelsPerKm: number;
  /** The change of a pixel's index for each value of `uphill`. */
  private readonly steps: Int32Array;
  private start = 0;

  constructor(
    private readonly image: Image,
    private readonly planes: Planes,
    private readonly uphill: Uint8Array,
    private readonly marks: Uint8Array,
    expectedKnots: number,
  ) {
    this.store = new Int32Array(32 * (expectedKnots + 1));
    this.steps = Int32Array.from(
      { length: 9 },
      (_, way) => (Math.floor(way / 3) - 1) * planes.width + (way % 3) - 1,
    );
    this.data = planes.whole;
    [this.height, this.width] = image.shape;
    this.pixelsPerKm = planes.step / planes.scaleKm;
    marks.fill(0);
  }

  /** It has no pixels if earlier outlines have taken the knot's peaks. */
  outline(knot: Knot): void {
    const { data, width, height, marks, planes } = this;
    this.start = this.end;
    let top = -Infinity;
    for (const summit of knot.summits) {
      const x = Math.round(planes.left + planes.step * (summit % planes.width));
      const y = Math.round(planes.top + planes.step * Math.floor(summit / planes.width));
      if (marks[y * width + x]) continue;
      top = Math.max(top, this.brightestNear(x, y));
      this.add(y * width + x);
    }
    if (this.end === this.start) return;
    const reach = Math.round(BACKGROUND_REACH_KM * this.pixelsPerKm);
    const half = (top + backgroundAround(data, width, this.store[this.start], 1, reach)) / 2;
    for (let next = 0; this.start + next < this.end; next++) {
      const at = this.store[this.start + next];
      const y = (at / width) | 0;
      const x = at - y * width;
      if (x > 0 && !marks[at - 1] && data[at - 1] >= half) this.claim(knot, x - 1, y);
      if (x < width - 1 && !marks[at + 1] && data[at + 1] >= half) this.claim(knot, x + 1, y);
      if (y > 0 && !marks[at - width] && data[at - width] >= half) this.claim(knot, x, y - 1);
      if (y < height - 1 && !marks[at + width] && data[at + width] >= half) this.claim(knot, x, y + 1);
    }
    this.close();
  }

  /** Sorts the outline's pixels, and leaves out those whose values were guessed. */
  private close(): void {
    const { store, start, end, marks, image } = this;
    let kept = start;
    // Outlines are short, so sorting by insertion beats the built-in sort.
    for (let i = start; i < end; i++) {
      const at = store[i];
      marks[at] = CLOSED;
      if (Number.isNaN(image.data[at])) continue;
      let index = kept++;
      for (; index > start && store[index - 1] > at; index--) store[index] = store[index - 1];
      store[index] = at;
    }
    this.end = kept;
  }

  private add(at: number): void {
    if (this.end === this.store.length) {
      const full = this.store;
      this.store = new Int32Array(2 * full.length);
      this.store.set(full);
    }
    this.marks[at] = OPEN;
    this.store[this.end++] = at;
  }

  private claim(knot: Knot, x: number, y: number): void {
    const { leader } = knot;
    const squared = (x - leader.x) * (x - leader.x) + (y - leader.y) * (y - leader.y);
    const core = CORE_WIDTHS * leader.width;
    const radius = MAX_RADIUS_KM * this.pixelsPerKm;
    if (squared <= core * core || (squared <= radius * radius && this.leadsTo(knot, x, y)))
      this.add(y * this.width + x);
  }

  /** Whether the steepest way up from a pixel leads to one of the knot's peaks, or into its outline so far. */
  private leadsTo(knot: Knot, x: number, y: number): boolean {
    const { planes, marks, steps, uphill } = this;
    const resampled = planes.step > 1;
    let at = resampled ? this.nearestInPlanes(x, y) : y * this.width + x;
    for (;;) {
      const higher = at + steps[uphill[at]];
      if (!resampled && marks[higher] === OPEN) return true;
      if (higher === at) return resampled && (knot.summits.includes(at) || this.isInCore(knot, at));
      at = higher;
    }
  }

  private isInCore({ leader }: Knot, at: number): boolean {
    const { left, top, step, width } = this.planes;
    const x = left + step * (at % width);
    const y = top + step * Math.floor(at / width);
    return Math.hypot(x - leader.x, y - leader.y) <= CORE_WIDTHS * leader.width;
  }

  private nearestInPlanes(x: number, y: number): number {
    const { left, top, step, width, height } = this.planes;
    const column = Math.min(Math.max(Math.round((x - left) / step), 0), width - 1);
    return Math.min(Math.max(Math.round((y - top) / step), 0), height - 1) * width + column;
  }

  private brightestNear(x: number, y: number): number {
    const { data, width, height } = this;
    const radius = Math.max(1, TOP_REACH * this.planes.regime.unitKm * this.pixelsPerKm);
    const reach = radius | 0;
    let brightest = -Infinity;
    for (let row = Math.max(y - reach, 0); row <= Math.min(y + reach, height - 1); row++) {
      for (let column = Math.max(x - reach, 0); column <= Math.min(x + reach, width - 1); column++) {
        const near = (column - x) * (column - x) + (row - y) * (row - y) <= radius * radius;
        if (near && data[row * width + column] > brightest) brightest = data[row * width + column];
      }
    }
    return brightest;
  }
}
