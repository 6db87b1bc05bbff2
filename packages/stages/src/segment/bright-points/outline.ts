// Outlines points at half maximum by seeded region growing, which stops at the watershed between two peaks.
// Peaks and the frame go in, and each point's pixels come out.
import type { Image } from '@mbptrack/core/plugin';
import { loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../../generated/outline.js';
import { NEIGHBOURS, type Knot } from './join-peaks.js';
import { bandsOf } from './outline-turns.js';
import { fillBand, type Planes } from './planes.js';

const kernels = loadKernels<{
  setImage(width: number, stride: number, marks: number, queue: number): void;
  setPlanes(uphill: number, width: number, height: number, left: number, top: number, step: number): void;
  setRadii(outline: number, top: number): void;
  outline(image: number, knot: number, summits: number, summitCount: number, pixels: number): number;
}>(binary);

const MAX_RADIUS_KM = 450;
/** The lane is sought within this many widths of a point, so that the point's own wings do not pass for it. */
const LANE_WIDTHS = 1.6;
const LANE_RADIUS_KM = { least: 300, most: 650 };
/** The top is sought within this many of the regime's units. */
const TOP_RADIUS = 1.25;
/** Within this share of a point's width from its centre, a valley is noise. */
export const CORE_WIDTHS = 0.45;

/** Outline i is the pixels from `starts[i]` up to `ends[i]`. */
export interface Outlines {
  readonly pixels: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** The radii of an outline and of the searches for its top and its lane, in the image's pixels. */
interface Radii {
  readonly outline: number;
  readonly top: number;
  readonly leastLane: number;
  readonly mostLane: number;
}

export function radiiIn({ step, scaleKm, regime }: Planes): Radii {
  const pixelsPerKm = step / scaleKm;
  return {
    outline: MAX_RADIUS_KM * pixelsPerKm,
    top: Math.max(1, TOP_RADIUS * regime.unitKm * pixelsPerKm),
    leastLane: LANE_RADIUS_KM.least * pixelsPerKm,
    mostLane: LANE_RADIUS_KM.most * pixelsPerKm,
  };
}

export const laneRadius = ({ leastLane, mostLane }: Radii, pointWidth: number): number =>
  Math.round(Math.min(Math.max(LANE_WIDTHS * pointWidth, leastLane), mostLane));

/** Outlines knots at half maximum. Of two that could claim one pixel, the earlier has it. */
export function outlineKnots(
  knots: readonly Knot[],
  image: Image,
  planes: Planes,
  uphill: Uint8Array,
): Outlines {
  const [height, width] = image.shape;
  const radii = radiiIn(planes);
  const border = Math.max(laneRadius(radii, Infinity), Math.floor(radii.top)) + 1;
  const bands = bandsOf(knots, planes, radii.outline, border).filter((band) => band.knots.length > 0);
  const stride = width + border;
  const mostRows = bands.reduce((most, { top, bottom }) => Math.max(most, bottom - top), 0);
  const mostSummits = NEIGHBOURS + 1;
  const work = scratch({
    marks: [Uint8Array, (height + 2) * width + 16],
    ways: [Uint8Array, planes.width * planes.height],
    rows: [Float32Array, mostRows * stride],
    knot: [Float64Array, 4],
    summits: [Int32Array, mostSummits],
    queue: [Int32Array, 2 * (Math.ceil(2 * radii.outline + 1) ** 2 + mostSummits)],
    pixels: [Int32Array, mostRows * width + 16],
  });
  work.marks.fill(0);
  work.ways.set(uphill.subarray(0, work.ways.length));
  const { setImage, setPlanes, setRadii } = kernels();
  setImage(width, stride, work.marks.byteOffset + width, work.queue.byteOffset);
  setPlanes(work.ways.byteOffset, planes.width, planes.height, planes.left, planes.top, planes.step);
  setRadii(radii.outline, radii.top);

  const [starts, ends] = [new Int32Array(knots.length), new Int32Array(knots.length)];
  const parts: Int32Array[] = [];
  let total = 0;
  for (const band of bands) {
    const { top, bottom } = band;
    fillBand(work.rows.subarray(0, (bottom - top) * stride), stride, planes.whole, width, top);
    const count = outlineBand(
      band.knots,
      radii,
      work,
      work.rows.byteOffset - 4 * top * stride,
      total,
      starts,
      ends,
    );
    parts.push(work.pixels.slice(0, count));
    total += count;
  }
  const pixels = new Int32Array(total);
  for (let i = 0, at = 0; i < parts.length; at += parts[i++].length) pixels.set(parts[i], at);
  const outlines = { pixels, starts, ends };
  if (planes.whole !== image.data) dropGuessed(outlines, image.data);
  return outlines;
}

/** Returns the count of the band's pixels; `before` is that of the earlier bands. */
function outlineBand(
  knots: readonly Knot[],
  radii: Radii,
  work: { knot: Float64Array; summits: Int32Array; pixels: Int32Array },
  image: number,
  before: number,
  starts: Int32Array,
  ends: Int32Array,
): number {
  const { outline } = kernels();
  const knotAt = work.knot.byteOffset;
  const summitsAt = work.summits.byteOffset;
  const pixelsAt = work.pixels.byteOffset;
  let count = 0;
  for (let turn = 0; turn < knots.length; turn++) {
    const { rank, leader, summits } = knots[turn];
    work.knot[0] = leader.x;
    work.knot[1] = leader.y;
    work.knot[2] = CORE_WIDTHS * leader.width;
    work.knot[3] = laneRadius(radii, leader.width);
    for (let i = 0; i < summits.length; i++) work.summits[i] = summits[i];
    starts[rank] = before + count;
    count += outline(image, knotAt, summitsAt, summits.length, pixelsAt + 4 * count);
    ends[rank] = before + count;
  }
  return count;
}

/** Leaves out the pixels that were invalid before their values were guessed. */
function dropGuessed({ pixels, starts, ends }: Outlines, data: Float32Array): void {
  for (let rank = 0; rank < starts.length; rank++) {
    let kept = starts[rank];
    for (let i = kept; i < ends[rank]; i++) if (!Number.isNaN(data[pixels[i]])) pixels[kept++] = pixels[i];
    ends[rank] = kept;
  }
}
