// Finds candidate points as the local maxima of a difference of Gaussians, and describes each for the classifier.
// The blurred planes of a frame go in, and a row of features for each candidate comes out.
import { scratch } from '@mbptrack/kernels';
import { kernels } from './kernels.js';
import { BATCH, forward, install, roomFor, type Layer, type Network } from './network.js';
import { fillBand, type Planes } from './planes.js';
import { CONTEXT_FEATURES, RECORD, recordPeaks, type Band } from './records.js';
import { GATE_SAMPLES, SAMPLES } from './regimes.js';
import { surroundingsOf } from './surroundings.js';

/** A peak's features are its context features and then its samples. The gate sees the first few. */
export const GATE_FEATURES = CONTEXT_FEATURES + GATE_SAMPLES;
export const FEATURES = CONTEXT_FEATURES + SAMPLES;

/** Both networks have the fewest outputs that a layer can have. */
export const OUTPUTS = 8;

const BAND_ROWS = 64;

interface Networks {
  /** A small network that rejects peaks early, to save time. A peak passes if its first output reaches `least`. */
  readonly gate?: Network;
  readonly least?: number;
  /** A peak on a bright background must exceed `MIN_HEIGHT` by this, since low ones there are the tops of granules. */
  readonly extraHeight?: number;
  readonly judge?: Network;
}

export interface Candidates {
  readonly count: number;
  readonly records: Float32Array;
  readonly features: Float32Array;
  /** These are the judge's outputs, if there is one. */
  readonly verdicts?: Float32Array;
}

/**
 * The peaks of fine − smooth with a row of features each, a batch at a time. The arrays lie in the scratch memory, so call
 * no kernel meanwhile. `uphill` gets, for each pixel, which of the 3 × 3 round it is highest: from 0 to 8, by rows.
 */
export function* describeCandidates(
  planes: Planes,
  { gate, least = 0, extraHeight = 0, judge }: Networks = {},
  uphill?: Uint8Array,
): Generator<Candidates> {
  if (planes.width < 3 || planes.height < 3) return;
  const surroundings = surroundingsOf(planes);
  const band = layOutBand(planes, surroundings.cells, gate, judge);
  const { records, features } = band;
  const gateLayers = gate && install(gate, band.gateRoom, features);
  const judgeLayers = judge && install(judge, band.judgeRoom, features);
  for (let top = 0; top < planes.height; top += BAND_ROWS) {
    let all = recordPeaks(findPeaks(band, planes, top, uphill), band, planes, surroundings, extraHeight);
    if (gateLayers) all = keepPassed(band, all, gateLayers, least);
    for (let from = 0; from < all; from += BATCH) {
      const count = describe(band, from, all, SAMPLES);
      yield {
        count,
        records: records.subarray(from * RECORD),
        features,
        verdicts: judgeLayers && forward(judgeLayers, count),
      };
    }
  }
}

type Floats = 'us' | 'vs' | 'work' | 'features' | 'gateRoom' | 'judgeRoom';

/** A band with the arrays that its search and its sampling need. */
interface Workspace extends Band, Record<Floats, Float32Array>, Record<'ways' | 'flags', Uint8Array> {
  top: number;
  /** The rows that are held above those searched. One fewer are held below. */
  readonly above: number;
  readonly found: Int32Array;
  /** The address of each sample's plane. */
  readonly sources: Int32Array;
}

function layOutBand(planes: Planes, cells: Float32Array, gate?: Network, judge?: Network): Workspace {
  const { width, scaleKm, regime } = planes;
  const border = Math.ceil(Math.max(...regime.rings.map(([radiusKm]) => radiusKm)) / scaleKm) + 2;
  const stride = Math.ceil((width + border) / 4) * 4;
  const mostPeaks = Math.ceil(width / 2) * (BAND_ROWS / 2);
  const held = (BAND_ROWS + 2 * border + 1) * stride;
  const arrays = scratch({
    fine: [Float32Array, held],
    smooth: [Float32Array, held],
    cells: [Float32Array, cells.length],
    around: [Float64Array, 6],
    ways: [Uint8Array, BAND_ROWS * width],
    flags: [Uint8Array, (BAND_ROWS * stride) / 4],
    found: [Int32Array, mostPeaks],
    us: [Float32Array, SAMPLES],
    vs: [Float32Array, SAMPLES],
    sources: [Int32Array, SAMPLES],
    work: [Float32Array, 3 * SAMPLES],
    features: [Float32Array, BATCH * FEATURES],
    gateRoom: [Float32Array, gate ? roomFor(gate) : 0],
    judgeRoom: [Float32Array, judge ? roomFor(judge) : 0],
    records: [Float32Array, mostPeaks * RECORD],
  });
  arrays.cells.set(cells);
  // Each sample lies `us` pixels along a peak and `vs` across it.
  let sample = 0;
  for (const [radiusKm, count, plane] of regime.rings) {
    for (let i = 0; i < count; i++, sample++) {
      arrays.us[sample] = (radiusKm / scaleKm) * Math.cos((2 * Math.PI * i) / count);
      arrays.vs[sample] = (radiusKm / scaleKm) * Math.sin((2 * Math.PI * i) / count);
      arrays.sources[sample] = arrays[plane].byteOffset;
    }
  }
  return Object.assign(arrays, { stride, above: border + 1, top: 0 });
}

/** Moves the band to the rows from `top` on, and gives the indices in it of their local maxima. */
function findPeaks(band: Workspace, planes: Planes, top: number, uphill?: Uint8Array): Int32Array {
  const { fine, smooth, stride, above, ways, flags, found } = band;
  const { width } = planes;
  const rows = Math.min(BAND_ROWS, planes.height - top);
  band.top = top - above;
  fillBand(fine, stride, planes.fine, width, band.top);
  fillBand(smooth, stride, planes.smooth, width, band.top);
  // prettier-ignore
  const count = kernels().findPeaks(
    fine.byteOffset, smooth.byteOffset, stride, above * stride, width, rows,
    ways.byteOffset, flags.byteOffset, found.byteOffset,
  );
  uphill?.set(ways.subarray(0, rows * width), top * width);
  return found.subarray(0, count);
}

/** Writes the features, with the first `samples` samples, of a batch of records from `from` on. Returns their count. */
function describe(band: Workspace, from: number, all: number, samples: number): number {
  const { records, stride, top, us, vs, sources, work, features } = band;
  const count = Math.min(BATCH, all - from);
  // prettier-ignore
  kernels().describePeaks(
    records.byteOffset + 4 * RECORD * from, count, stride, top,
    us.byteOffset, vs.byteOffset, sources.byteOffset, samples, work.byteOffset, features.byteOffset,
  );
  return count;
}

/** Moves the records that pass the gate to the front, and returns their count. */
function keepPassed(band: Workspace, all: number, gate: readonly Layer[], least: number): number {
  let kept = 0;
  for (let from = 0; from < all; from += BATCH) {
    const count = describe(band, from, all, GATE_SAMPLES);
    const verdicts = forward(gate, count);
    for (let peak = from; peak < from + count; peak++) {
      if (verdicts[(peak - from) * OUTPUTS] >= least)
        band.records.copyWithin(RECORD * kept++, RECORD * peak, RECORD * (peak + 1));
    }
  }
  return kept;
}
