import type { Image } from '@mbptrack/core';

/** The pixel values shown as black and as white. */
export interface Stretch {
  readonly low: number;
  readonly high: number;
  readonly median: number;
}

/** How far below the median the greys reach, over how far they reach above it. */
const DARK_REACH = 1.3;
const MEDIAN_SHADE = 0.42;
const LEAST_GAMMA = 0.7;
const SAMPLE_SIZE = 10_000;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Finite values in ascending order, from places that no row length or stripe can line up with. */
function sortedSample(data: Float32Array): Float32Array {
  const sample = new Float32Array(Math.min(SAMPLE_SIZE, data.length));
  let count = 0;
  for (let i = 0; i < sample.length; i++) {
    const turns = i * GOLDEN_RATIO;
    const value =
      data[sample.length === data.length ? i : Math.floor((turns - Math.floor(turns)) * data.length)];
    if (Number.isFinite(value)) sample[count++] = value;
  }
  return sample.subarray(0, count).sort();
}

/** Data that are `signed`, or that scatter about zero, get zero at mid-grey. */
export function chooseStretch(image: Image, signed: boolean): Stretch {
  const sample = sortedSample(image.data);
  if (sample.length === 0) return { low: 0, high: 1, median: 0 };
  const at = (fraction: number): number => sample[Math.round(fraction * (sample.length - 1))];
  const median = at(0.5);
  const [low, high] = at(0.001) < at(0.999) ? [at(0.001), at(0.999)] : [at(0), at(1)];
  if (low === high) {
    const margin = Math.abs(median) || 1;
    return { low: median - margin, high: median + margin, median };
  }
  if (low < 0 && high > 0 && (signed || (at(0.25) < 0 && at(0.75) > 0))) {
    // The strongest features saturate, so that the weak ones show.
    const limit = Math.max(-at(0.003), at(0.997)) || Math.max(-low, high);
    return { low: -limit, high: limit, median };
  }
  // A sunspot's umbra would leave few greys for the granulation.
  const floor = high > median ? median - DARK_REACH * (high - median) : low;
  // Bright points are the brightest pixels: the headroom keeps their shapes.
  return { low: Math.max(low, floor), high: high + 0.1 * (high - low), median };
}

/** The exponent that lifts the median towards mid-grey where strong points would leave the granules dark. */
export function gammaOf({ low, high, median }: Stretch): number {
  const index = (median - low) / (high - low);
  const lifted = low !== -high && index > 0 && index < MEDIAN_SHADE;
  return lifted ? Math.max(LEAST_GAMMA, Math.log(MEDIAN_SHADE) / Math.log(index)) : 1;
}

/** Grey levels from 1 to `white`, and 0 for invalid pixels. Each is the mean of `bin` × `bin` pixels. */
export function toLevels(image: Image, stretch: Stretch, white: number, bin = 1): Uint8Array {
  const data = bin === 1 ? image.data : binned(image, bin);
  const levels = new Uint8Array(data.length);
  const gain = (white - 1) / (stretch.high - stretch.low);
  const offset = 1.5 - stretch.low * gain;
  for (let i = 0; i < data.length; i++) {
    const level = data[i] * gain + offset;
    // NaN fails every test.
    levels[i] = level >= 1 ? (level < white ? level | 0 : white) : level < 1 ? 1 : 0;
  }
  return levels;
}

function binned(image: Image, bin: number): Float32Array {
  const [height, width] = image.shape;
  const { data } = image;
  const columns = Math.ceil(width / bin);
  const means = new Float32Array(columns * Math.ceil(height / bin));
  for (let top = 0, out = 0; top < height; top += bin) {
    const bottom = Math.min(top + bin, height);
    for (let left = 0; left < width; left += bin) {
      const right = Math.min(left + bin, width);
      let sum = 0;
      let count = 0;
      for (let y = top; y < bottom; y++) {
        for (let i = y * width + left; i < y * width + right; i++) {
          if (Number.isNaN(data[i])) continue;
          sum += data[i];
          count++;
        }
      }
      means[out++] = sum / count;
    }
  }
  return means;
}
