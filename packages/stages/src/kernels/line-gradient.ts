import type { Image } from '@mbptrack/core/plugin';
import { sampleBilinear } from './sample.js';

export interface Direction {
  /** From the y axis. */
  readonly degrees: number;
  readonly dx: number;
  readonly dy: number;
}

export function directionsEvery(stepDegrees: number): Direction[] {
  // The cosine of 90° must be 0, or a line along a row would touch the next row's invalid pixels.
  const exact = (value: number): number => (Math.abs(value) < 1e-12 ? 0 : value);
  return Array.from({ length: Math.ceil(180 / stepDegrees - 1e-9) }, (_, i) => {
    const radians = (i * stepDegrees * Math.PI) / 180;
    return { degrees: i * stepDegrees, dx: exact(Math.sin(radians)), dy: exact(Math.cos(radians)) };
  });
}

/** The largest difference between neighbouring samples, 1 px apart, on a line centred on (x, y). */
export function steepestStep(
  image: Image,
  x: number,
  y: number,
  { dx, dy }: Direction,
  samples: number,
): number {
  const { data, shape } = image;
  let steepest = 0;
  let previous = NaN;
  for (let i = 0; i < samples; i++) {
    const along = i - (samples - 1) / 2;
    const value = sampleBilinear(data, shape[1], shape[0], x + along * dx, y + along * dy);
    // False for NaN, so a step to an invalid pixel never counts.
    if (Math.abs(value - previous) > steepest) steepest = Math.abs(value - previous);
    previous = value;
  }
  return steepest;
}
