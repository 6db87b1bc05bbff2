import { gaussianBlur } from '@mbptrack/kernels';

/** A frame's granulation, binned, without noise or large-scale light, in units of its own spread. */
export interface Texture {
  readonly data: Float32Array;
  readonly width: number;
  readonly height: number;
}

// In binned pixels.
const NOISE_BLUR = 0.9;
const BACKGROUND_BLUR = 4;
const SAMPLES = 2000;
const SIGMA_PER_MEDIAN = 1.4826;

/** The mean of the valid pixels in each square of `bin` × `bin`. */
function binned(
  data: Float32Array,
  sourceWidth: number,
  width: number,
  height: number,
  bin: number,
): Float32Array {
  const means = new Float32Array(width * height);
  for (let y = 0, out = 0; y < height; y++) {
    for (let x = 0; x < width; x++, out++) {
      let sum = 0;
      let count = 0;
      for (let row = 0, start = (y * sourceWidth + x) * bin; row < bin; row++, start += sourceWidth) {
        for (let at = start; at < start + bin; at++) {
          const value = data[at];
          if (value !== value) continue;
          sum += value;
          count++;
        }
      }
      means[out] = sum / count;
    }
  }
  return means;
}

/** A robust σ of the differences; where most of them are zero, the largest. */
function spreadOf(data: Float32Array, background: Float32Array): number {
  const step = Math.ceil(data.length / SAMPLES) | 1;
  const sizes = Float32Array.from({ length: data.length / step }, (_, i) =>
    Math.abs(data[i * step] - background[i * step]),
  );
  const sorted = sizes.filter((size) => size >= 0).sort();
  return SIGMA_PER_MEDIAN * sorted[sorted.length >> 1] || sorted.at(-1) || 1;
}

export function textureOf(pixels: Float32Array, fullWidth: number, bin: number): Texture {
  const [width, height] = [fullWidth, pixels.length / fullWidth].map((side) => Math.floor(side / bin));
  if (width * height === 0) return { data: new Float32Array(), width, height };
  const means = bin === 1 ? pixels : binned(pixels, fullWidth, width, height, bin);
  const data = gaussianBlur(means, width, height, NOISE_BLUR);
  const background = gaussianBlur(data, width, height, BACKGROUND_BLUR);
  const scale = 1 / spreadOf(data, background);
  for (let at = 0; at < data.length; at++) data[at] = (data[at] - background[at]) * scale;
  return { data, width, height };
}
