import type { Planes } from './planes.js';

/** A peak of fine − smooth, in the pixels of the planes. */
export interface Candidate {
  readonly pixel: number;
  readonly x: number;
  readonly y: number;
  /** Unit vectors along the peak and across it, each towards the brighter side. */
  readonly alongX: number;
  readonly alongY: number;
  readonly acrossX: number;
  readonly acrossY: number;
}

const SIDE_KM = 170;

function smoothNear({ width, height, smooth }: Planes, x: number, y: number, fallback: number): number {
  const column = (Math.min(Math.max(x, 0), width - 1) + 0.5) | 0;
  const value = smooth[((Math.min(Math.max(y, 0), height - 1) + 0.5) | 0) * width + column];
  return Number.isNaN(value) ? fallback : value;
}

function brighterSide(planes: Planes, pixel: number, x: number, y: number, dx: number, dy: number): 1 | -1 {
  const own = planes.smooth[pixel];
  return smoothNear(planes, x + dx, y + dy, own) < smoothNear(planes, x - dx, y - dy, own) ? -1 : 1;
}

/**
 * Turns a peak's own axes to its shape and flips them to its brighter sides. A rotated or mirrored
 * image therefore gives the same features, whatever the network's weights.
 */
export function orient(planes: Planes, pixel: number, x: number, y: number): Candidate {
  const { width, smooth } = planes;
  const bendX = smooth[pixel - 1] + smooth[pixel + 1];
  const bendY = smooth[pixel - width] + smooth[pixel + width];
  const twist =
    smooth[pixel + width + 1] +
    smooth[pixel - width - 1] -
    (smooth[pixel + width - 1] + smooth[pixel - width + 1]);
  const angle = Math.atan2(twist / 2, bendX - bendY) / 2;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const side = SIDE_KM / planes.scaleKm;
  const along = brighterSide(planes, pixel, x, y, side * cos, side * sin);
  const across = brighterSide(planes, pixel, x, y, -side * sin, side * cos);
  return {
    pixel,
    x,
    y,
    alongX: along * cos,
    alongY: along * sin,
    acrossX: -across * sin,
    acrossY: across * cos,
  };
}
