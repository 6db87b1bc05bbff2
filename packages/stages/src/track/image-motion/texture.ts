import { blockMeans, gaussianBlur, quantile, sampleBilinear, scratch, squareBlocks } from '@mbptrack/kernels';
import { kernels } from './kernels.js';

/** A frame's granulation, binned, without noise or large-scale light, in units of its own spread. */
export interface Texture {
  readonly data: Float32Array;
  readonly width: number;
  readonly height: number;
}

export const TEXTURE_KM = 90;
export const PATCH_KM = 450;

export const binOf = (scaleKm: number | null): number =>
  Math.max(1, Math.round(TEXTURE_KM / (scaleKm ?? TEXTURE_KM)));

// The blurs are in binned pixels.
const NOISE_BLUR = 0.9;
// The background is found at half the resolution. With the binning and the interpolation, this makes a σ of 4.
const BACKGROUND_BLUR = Math.sqrt(15) / 2;
const POINT_RADIUS = 2;
const POINT_SIGMAS = 4;
const SAMPLES = 2000;
const CHUNK_PIXELS = 16_384;
const SIGMA_PER_MEDIAN = 1.4826;

/** A robust σ of the heights above a background of `1 / bin` the resolution; where most are zero, the largest. */
function spreadOf(data: Float32Array, width: number, background: Float32Array, bin: number): number {
  const step = Math.ceil(data.length / SAMPLES) | 1;
  const columns = Math.ceil(width / bin);
  const sizes = new Float32Array(Math.ceil(data.length / step));
  for (let i = 0; i < sizes.length; i++) {
    const y = ((i * step) / width) | 0;
    const u = (i * step - y * width + 0.5) / bin - 0.5;
    const below = sampleBilinear(background, columns, background.length / columns, u, (y + 0.5) / bin - 0.5);
    sizes[i] = Math.abs(data[i * step] - below);
  }
  return SIGMA_PER_MEDIAN * quantile(sizes, 0.5) || quantile(sizes, 1) || 1;
}

export function indicesAbove(data: Float32Array, background: Float32Array, limit: number): number[] {
  const { values, backgrounds, found } = scratch({
    values: [Float32Array, CHUNK_PIXELS],
    backgrounds: [Float32Array, CHUNK_PIXELS],
    found: [Int32Array, CHUNK_PIXELS],
  });
  const indices: number[] = [];
  for (let start = 0; start < data.length; start += CHUNK_PIXELS) {
    const length = Math.min(CHUNK_PIXELS, data.length - start);
    values.set(data.subarray(start, start + length));
    backgrounds.set(background.subarray(start, start + length));
    const count = kernels().findAbove(
      values.byteOffset,
      backgrounds.byteOffset,
      length,
      limit,
      found.byteOffset,
    );
    for (let i = 0; i < count; i++) indices.push(start + found[i]);
  }
  return indices;
}

/** In place: (data − background) × scale, where the background has half the resolution. */
export function subtractBackground(
  data: Float32Array,
  width: number,
  background: Float32Array,
  scale: number,
): void {
  const columns = Math.ceil(width / 2);
  const lastRow = background.length / columns - 1;
  const { coarse, line, row } = scratch({
    coarse: [Float32Array, background.length],
    line: [Float32Array, columns + 2],
    row: [Float32Array, width],
  });
  coarse.set(background);
  const rowAt = (y: number): number => coarse.byteOffset + 4 * columns * Math.min(Math.max(y, 0), lastRow);
  for (let y = 0; y * width < data.length; y++) {
    row.set(data.subarray(y * width, (y + 1) * width));
    const far = rowAt((y >> 1) + (y % 2 ? 1 : -1));
    kernels().subtractBackground(row.byteOffset, width, rowAt(y >> 1), far, scale, line.byteOffset);
    data.set(row, y * width);
  }
}

/** Makes bright points invalid, with their flanks. Otherwise their motion would be taken out with the seeing's. */
function hidePoints(data: Float32Array, width: number, peaks: readonly number[]): void {
  for (let i = 0; i < peaks.length; i++) {
    const peak = peaks[i];
    const x = peak % width;
    const left = Math.min(x, POINT_RADIUS);
    const right = Math.min(width - 1 - x, POINT_RADIUS);
    const last = Math.min(peak + POINT_RADIUS * width, data.length - 1);
    for (let row = peak - POINT_RADIUS * width; row <= last; row += width)
      for (let at = row - left; row >= 0 && at <= row + right; at++) data[at] = NaN;
  }
}

/** Bins and band-pass filters a frame for registration. `room` is scratch memory as large as the pixels. */
export function textureOf(
  pixels: Float32Array,
  fullWidth: number,
  bin: number,
  isSparse: boolean,
  room: Float32Array = new Float32Array(pixels.length),
): Texture {
  const [width, height] = [fullWidth, pixels.length / fullWidth].map((side) => Math.floor(side / bin));
  if (width * height === 0) return { data: new Float32Array(), width, height };
  const spare = room.subarray(0, width * height);
  const squares = squareBlocks(width * bin, height * bin, bin);
  const means = bin === 1 ? pixels : blockMeans(pixels, fullWidth, squares, { into: spare });
  const data = gaussianBlur(means, width, height, NOISE_BLUR);
  if (!isSparse)
    hidePoints(data, width, indicesAbove(means, data, POINT_SIGMAS * spreadOf(means, width, data, 1)));
  const pairs = squareBlocks(width, height, 2);
  const { columns, rows } = pairs;
  const background = blockMeans(data, width, pairs, { into: spare.subarray(0, columns * rows) });
  gaussianBlur(background, columns, rows, BACKGROUND_BLUR, background);
  subtractBackground(data, width, background, 1 / spreadOf(data, width, background, 2));
  return { data, width, height };
}
