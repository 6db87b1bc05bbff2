import type { DetectedObject } from '@mbptrack/core/plugin';
import { ellipseOf } from '@mbptrack/kernels';

/** The minor axes, in pixels. */
export function widthsOf(objects: readonly DetectedObject[], frameWidth: number): number[] {
  const widths: number[] = [];
  for (const { pixels } of objects) widths.push(ellipseOf(pixels, frameWidth).minor);
  return widths;
}

export function elongationsOf(objects: readonly DetectedObject[], frameWidth: number): number[] {
  const elongations: number[] = [];
  for (const { pixels } of objects) {
    const { major, minor } = ellipseOf(pixels, frameWidth);
    elongations.push(major / minor);
  }
  return elongations;
}
