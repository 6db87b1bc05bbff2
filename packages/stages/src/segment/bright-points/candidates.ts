import { loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../../generated/patches.js';
import { evaluate, roomFor, type Network } from './network.js';
import type { Planes } from './planes.js';
import { CIRCUMSTANCES, COLUMN, RECORD, Recorder, ROW, type Band } from './records.js';
import { GATE_SAMPLES, SAMPLES } from './regimes.js';
import { Surroundings } from './surroundings.js';

const kernels = loadKernels<{
  subtract(first: number, second: number, count: number, target: number): void;
  findPeaks(
    detail: number,
    stride: number,
    first: number,
    end: number,
    uphill: number,
    found: number,
  ): number;
  describePeaks(...addressesAndCounts: number[]): void;
}>(binary);

/** A peak's features are its circumstances and then its samples. The gate sees the first few. */
export const GATE_FEATURES = CIRCUMSTANCES + GATE_SAMPLES;
export const FEATURES = CIRCUMSTANCES + SAMPLES;

/** The least height of a peak, in units of its surroundings' detail. */
export const MIN_HEIGHT = 1.3;
// In spreads from the mean: ground brighter than this is no lane, and the least height rises over one more.
const LANE_GROUND = -0.4;
const BAND_ROWS = 64;
// Peaks are described this many at a time, which keeps their features in the cache.
const GROUP = 256;

/** What leaves peaks out unseen, to save time. */
export interface Sieve {
  /** A small network. A peak passes if its first output reaches `least`. */
  readonly gate?: Network;
  readonly least?: number;
  /** What a peak on bright ground needs over `MIN_HEIGHT`: low ones there are the tops of granules. */
  readonly extraHeight?: number;
}

export interface Candidates {
  readonly count: number;
  readonly records: Float32Array;
  readonly features: Float32Array;
}

let reused = new Float32Array(0);

/** Copies rows from `top` on. The border left of a row is the end of the row before. */
function fillBand(band: Band, planes: Planes, top: number): void {
  const { width, height } = planes;
  for (const plane of ['fine', 'smooth'] as const) {
    for (let y = top, at = 0; at < band[plane].length; y++, at += band.stride) {
      const inside = y >= 0 && y < height;
      if (inside) band[plane].set(planes[plane].subarray(y * width, (y + 1) * width), at);
      band[plane].fill(NaN, inside ? at + width : at, at + band.stride);
    }
  }
}

/**
 * The peaks of fine − smooth with a row of features each, a band of the image at a time. The features' array
 * is reused. `uphill` gets, for each pixel, which of the 3 × 3 round it is highest: from 0 to 8, by rows.
 */
export function* describeCandidates(
  planes: Planes,
  { gate, least = 0, extraHeight = 0 }: Sieve = {},
  uphill?: Uint8Array,
): Generator<Candidates> {
  const { width, height, scaleKm, regime } = planes;
  if (width < 3 || height < 3) return;
  const { subtract, findPeaks, describePeaks } = kernels();
  const recorder = new Recorder(planes, new Surroundings(planes));
  const samples = regime.rings.flatMap(([radiusKm, count, plane]) =>
    Array.from({ length: count }, (_, i) => ({
      u: (radiusKm / scaleKm) * Math.cos((2 * Math.PI * i) / count),
      v: (radiusKm / scaleKm) * Math.sin((2 * Math.PI * i) / count),
      plane,
    })),
  );
  const border = Math.ceil(Math.max(...regime.rings.map(([radiusKm]) => radiusKm)) / scaleKm) + 2;
  const stride = Math.ceil((width + border) / 4) * 4;
  const mostPeaks = Math.ceil(width / 2) * (BAND_ROWS / 2);

  for (let top = 0; top < height; top += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - top);
    const held = (rows + 2 * border + 1) * stride;
    const { fine, smooth, detail, ways, found, us, vs, sources, work, records, glimpses, room, features } =
      scratch({
        fine: [Float32Array, held],
        smooth: [Float32Array, held],
        detail: [Float32Array, held],
        ways: [Uint8Array, rows * stride],
        found: [Int32Array, mostPeaks + 2],
        us: [Float32Array, SAMPLES],
        vs: [Float32Array, SAMPLES],
        sources: [Int32Array, SAMPLES],
        work: [Float32Array, 3 * SAMPLES],
        records: [Float32Array, mostPeaks * RECORD],
        glimpses: [Float32Array, GROUP * GATE_FEATURES],
        room: [Float32Array, gate ? roomFor(gate) : 0],
        features: [Float32Array, mostPeaks * FEATURES],
      });
    const band = { fine, smooth, stride };
    fillBand(band, planes, top - border - 1);
    const first = (border + 1) * stride;
    samples.forEach(({ u, v, plane }, index) => {
      us[index] = u;
      vs[index] = v;
      // Where the plane would begin if it were held whole.
      sources[index] = band[plane].byteOffset + 4 * (first - top * stride);
    });
    const describe = (from: number, to: number, count: number, target: Float32Array): void =>
      // prettier-ignore
      describePeaks(
        records.byteOffset + 4 * RECORD * from, to - from, stride,
        us.byteOffset, vs.byteOffset, sources.byteOffset, count, work.byteOffset, target.byteOffset,
      );

    const end = first + rows * stride;
    const above = 4 * (first - stride - 4);
    subtract(
      fine.byteOffset + above,
      smooth.byteOffset + above,
      (rows + 2) * stride + 4,
      detail.byteOffset + above,
    );
    const peaks = findPeaks(detail.byteOffset, stride, first, end, ways.byteOffset, found.byteOffset);
    for (let row = 0; uphill && row < rows; row++)
      uphill.set(ways.subarray(row * stride, row * stride + width), (top + row) * width);
    let count = recordHighPeaks(
      found.subarray(0, peaks),
      band,
      top - border - 1,
      recorder,
      extraHeight,
      records,
    );
    if (gate) {
      const all = count;
      count = 0;
      for (let from = 0; from < all; from += GROUP) {
        const to = Math.min(from + GROUP, all);
        describe(from, to, GATE_SAMPLES, glimpses);
        const verdicts = evaluate(gate, glimpses.subarray(0, (to - from) * GATE_FEATURES), room);
        const outputs = verdicts.length / (to - from);
        for (let peak = from; peak < to; peak++) {
          if (verdicts[(peak - from) * outputs] >= least)
            records.copyWithin(RECORD * count++, RECORD * peak, RECORD * (peak + 1));
        }
      }
    }
    describe(0, count, SAMPLES, features);
    if (reused.length < count * FEATURES) reused = new Float32Array(2 * count * FEATURES);
    reused.set(features.subarray(0, count * FEATURES));
    yield {
      count,
      records: records.slice(0, count * RECORD),
      features: reused.subarray(0, count * FEATURES),
    };
  }
}

/** Returns how many there are. `top` is the planes' row at which the band begins. */
function recordHighPeaks(
  peaks: Int32Array,
  band: Band,
  top: number,
  recorder: Recorder,
  extraHeight: number,
  records: Float32Array,
): number {
  const { fine, smooth, stride } = band;
  const { around } = recorder;
  let count = 0;
  for (let peak = 0; peak < peaks.length; peak++) {
    const at = peaks[peak];
    const line = (at / stride) | 0;
    const column = at - line * stride;
    const rise = fine[at] - smooth[at];
    if (rise < 0.85 * MIN_HEIGHT * around.roughDetail(column, top + line)) continue;
    around.visit(column, top + line);
    const ground = Math.min(Math.max((smooth[at] - around.mean) / around.spread - LANE_GROUND, 0), 1);
    if (!(rise > (MIN_HEIGHT + extraHeight * ground) * around.detail)) continue;
    // Rounding errors in a constant area are no peaks.
    if (!(rise > 1e-5 * Math.abs(fine[at]) && Number.isFinite(around.sharpness + around.grain))) continue;
    records[count * RECORD + COLUMN] = column;
    records[count * RECORD + ROW] = top + line;
    recorder.write(band, at, records, RECORD * count++);
  }
  return count;
}
