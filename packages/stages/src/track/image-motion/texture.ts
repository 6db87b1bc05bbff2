import { gaussianBlur, scratch } from '@mbptrack/kernels';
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

// In binned pixels.
const NOISE_BLUR = 0.9;
const BACKGROUND_BLUR = 4;
const POINT_REACH = 2;
const POINT_SIGMAS = 4;
const SAMPLES = 2000;
const SIGMA_PER_MEDIAN = 1.4826;

/** The mean of the valid pixels in each square of `bin` × `bin`. */
export function binned(
  data: Float32Array,
  sourceWidth: number,
  width: number,
  height: number,
  bin: number,
): Float32Array {
  const means = new Float32Array(width * height);
  const { rows, row } = scratch({
    rows: [Float32Array, (bin + 2) * sourceWidth + 8],
    row: [Float32Array, width],
  });
  for (let y = 0; y < height; y++) {
    rows.set(data.subarray(y * bin * sourceWidth, (y + 1) * bin * sourceWidth));
    kernels().binRow(rows.byteOffset, sourceWidth, bin, width, row.byteOffset);
    means.set(row, y * width);
  }
  return means;
}

/** A robust σ of the differences; where most of them are zero, the largest. */
function spreadOf(data: Float32Array, background: Float32Array): number {
  const step = Math.ceil(data.length / SAMPLES) | 1;
  const sizes = new Float32Array(SAMPLES);
  let count = 0;
  for (let at = 0; at < data.length; at += step) {
    sizes[count] = Math.abs(data[at] - background[at]);
    if (sizes[count] >= 0) count++;
  }
  const sorted = sizes.subarray(0, count).sort();
  return SIGMA_PER_MEDIAN * sorted[sorted.length >> 1] || sorted.at(-1) || 1;
}

/** Makes bright points invalid, with their flanks. Else their own motion would be taken out with the seeing's. */
function hidePoints(data: Float32Array, width: number, sharp: Float32Array): void {
  const limit = POINT_SIGMAS * spreadOf(sharp, data);
  const peaks: number[] = [];
  for (let at = 0; at < data.length; at++) if (sharp[at] - data[at] > limit) peaks.push(at);
  for (const peak of peaks) {
    const x = peak % width;
    const [left, right] = [Math.min(x, POINT_REACH), Math.min(width - 1 - x, POINT_REACH)];
    for (let row = peak - POINT_REACH * width; row <= peak + POINT_REACH * width; row += width)
      if (row >= 0) data.fill(NaN, row - left, row + right + 1);
  }
}

export function textureOf(pixels: Float32Array, fullWidth: number, bin: number, isSparse: boolean): Texture {
  const [width, height] = [fullWidth, pixels.length / fullWidth].map((side) => Math.floor(side / bin));
  if (width * height === 0) return { data: new Float32Array(), width, height };
  const means = bin === 1 ? pixels : binned(pixels, fullWidth, width, height, bin);
  const data = gaussianBlur(means, width, height, NOISE_BLUR);
  if (!isSparse) hidePoints(data, width, means);
  const background = gaussianBlur(data, width, height, BACKGROUND_BLUR, bin === 1 ? undefined : means);
  const scale = 1 / spreadOf(data, background);
  for (let at = 0; at < data.length; at++) data[at] = (data[at] - background[at]) * scale;
  return { data, width, height };
}
