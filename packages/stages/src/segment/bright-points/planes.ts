import type { Image } from '@mbptrack/core/plugin';
import { gaussianBlur, sampleBilinear } from '@mbptrack/kernels';

/** An image at two resolutions, on a grid that shares the image's centre. */
export interface Planes {
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number;
  /** Image pixels per plane pixel; 1 unless the image is finely sampled. */
  readonly step: number;
  /** Where the planes' first pixel lies in the image. */
  readonly left: number;
  readonly top: number;
  /** Blurred just enough to calm the noise. */
  readonly fine: Float32Array;
  /** Blurred so that a bright point melts into its lane: fine − smooth peaks on points. */
  readonly smooth: Float32Array;
}

const FINE_SIGMA_KM = 34;
const SMOOTH_SIGMA_KM = 70;
// Pixels finer than the first are resampled to the second: they add time, not information.
const FINEST_KM = 36;
const RESAMPLED_KM = 42;

/** `allocate` gives an array of the image's size. */
export function makePlanes(image: Image, scaleKm: number, allocate: () => Float32Array): Planes {
  const [rows, columns] = image.shape;
  const step = scaleKm < FINEST_KM ? RESAMPLED_KM / scaleKm : 1;
  const [width, height] = [columns, rows].map((size) => Math.floor((size - 1) / step) + 1);
  const left = (columns - 1 - (width - 1) * step) / 2;
  const top = (rows - 1 - (height - 1) * step) / 2;
  let fine = gaussianBlur(image.data, columns, rows, FINE_SIGMA_KM / scaleKm, allocate());
  let smooth = allocate().subarray(0, width * height);
  if (step > 1) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        smooth[y * width + x] = sampleBilinear(fine, columns, rows, left + x * step, top + y * step);
      }
    }
    [fine, smooth] = [smooth, fine.subarray(0, width * height)];
  }
  gaussianBlur(fine, width, height, SMOOTH_SIGMA_KM / (scaleKm * step), smooth);
  return { width, height, scaleKm: scaleKm * step, step, left, top, fine, smooth };
}
