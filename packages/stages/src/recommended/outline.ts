import type { Image } from '@mbptrack/core/plugin';
import { backgroundAround } from '../measure/fwhm.js';
import type { Knot } from './join-peaks.js';
import type { Planes } from './planes.js';

const BACKGROUND_REACH_KM = 300;
const TOP_REACH_KM = 50;
const MAX_RADIUS_KM = 450;

/** The peak of fine − smooth that the steepest way up from a pixel of the planes leads to. */
function summitAbove({ width, height, fine, smooth }: Planes, startX: number, startY: number): number {
  let x = startX;
  let y = startY;
  for (;;) {
    let best = -1;
    let highest = -Infinity;
    for (let row = Math.max(y - 1, 0); row <= Math.min(y + 1, height - 1); row++) {
      const end = row * width + Math.min(x + 1, width - 1);
      for (let at = row * width + Math.max(x - 1, 0); at <= end; at++) {
        const detail = Math.fround(fine[at] - smooth[at]);
        if (!(detail > highest)) continue;
        highest = detail;
        best = at;
      }
    }
    if (best < 0 || best === y * width + x) return best;
    y = (best / width) | 0;
    x = best - y * width;
  }
}

/**
 * Returns a function that outlines a knot halfway between its top and the lane round it. Where that
 * contour would run on into a granule or the next knot, the valley of fine − smooth between them
 * closes it, so no two outlines share a pixel. `marks` is scratch of the image's size.
 */
export function createOutliner(image: Image, planes: Planes, marks: Uint8Array): (knot: Knot) => Int32Array {
  const [height, width] = image.shape;
  const { data } = image;
  const { left, top, step } = planes;
  const pixelsPerKm = step / planes.scaleKm;
  const topReach = Math.max(1, TOP_REACH_KM * pixelsPerKm);
  const maxRadius = MAX_RADIUS_KM * pixelsPerKm;
  marks.fill(0);

  const brightestNear = (seed: number): number => {
    const [x, y, reach] = [seed % width, Math.floor(seed / width), Math.floor(topReach)];
    let brightest = data[seed];
    for (let row = Math.max(y - reach, 0); row <= Math.min(y + reach, height - 1); row++) {
      for (let column = Math.max(x - reach, 0); column <= Math.min(x + reach, width - 1); column++) {
        const near = (column - x) * (column - x) + (row - y) * (row - y) <= topReach * topReach;
        if (near && data[row * width + column] > brightest) brightest = data[row * width + column];
      }
    }
    return brightest;
  };

  return (knot) => {
    const { summits } = knot;
    const pixels = summits.map(
      (at) =>
        Math.round(top + step * Math.floor(at / planes.width)) * width +
        Math.round(left + step * (at % planes.width)),
    );
    const background = backgroundAround(
      data,
      width,
      pixels[0],
      1,
      Math.round(BACKGROUND_REACH_KM * pixelsPerKm),
    );
    const half = (Math.max(...pixels.map(brightestNear)) + background) / 2;
    for (const at of pixels) marks[at] = 1;
    const visit = (x: number, y: number): void => {
      const at = y * width + x;
      if (marks[at] || !(data[at] >= half)) return;
      if ((x - knot.x) * (x - knot.x) + (y - knot.y) * (y - knot.y) > maxRadius * maxRadius) return;
      const column = Math.min(Math.max(Math.round((x - left) / step), 0), planes.width - 1);
      const row = Math.min(Math.max(Math.round((y - top) / step), 0), planes.height - 1);
      if (!summits.includes(summitAbove(planes, column, row))) return;
      marks[at] = 1;
      pixels.push(at);
    };
    for (let next = 0; next < pixels.length; next++) {
      const y = (pixels[next] / width) | 0;
      const x = pixels[next] - y * width;
      if (x > 0) visit(x - 1, y);
      if (x < width - 1) visit(x + 1, y);
      if (y > 0) visit(x, y - 1);
      if (y < height - 1) visit(x, y + 1);
    }
    return new Int32Array(pixels).sort();
  };
}
