import type { Grid } from '@mbptrack/core';
import { WHITE_LEVEL, type PackedImage, type PackedRaster } from '../../src/page-data.js';
import { inflate } from './blobs.js';
import { indexAt, type Position } from './grid.js';

export interface Raster {
  readonly grid: Grid;
  readonly data: Uint8Array;
}

export interface LoadedImage extends Raster {
  readonly low: number;
  readonly high: number;
}

export async function loadMask({ blob, grid }: PackedRaster): Promise<Raster> {
  return { grid, data: new Uint8Array(await inflate(blob)) };
}

export async function loadImage(packed: PackedImage): Promise<LoadedImage> {
  const { data } = await loadMask(packed);
  for (let i = 1; i < data.length; i++) data[i] += data[i - 1];
  return { ...packed, data };
}

/** As good as the grey levels: NaN for an invalid pixel, and clipped to the stretch. */
export function valueAt({ grid, data, low, high }: LoadedImage, position: Position): number {
  const level = data[indexAt(grid, position)];
  return level ? low + ((level - 1) / (WHITE_LEVEL - 1)) * (high - low) : NaN;
}

const SNAP_RADIUS = 2;

/** The centre of the strongest pixel nearby: the brightest or, in signed data, the furthest from zero. */
export function snapToPeak(image: LoadedImage, position: Position): Position {
  const { bin, left, top } = image.grid;
  const centre = (value: number, start: number): number =>
    start + (Math.floor((value + 0.5 - start) / bin) + 0.5) * bin - 0.5;
  const signed = image.low === -image.high;
  let best = position;
  let strongest = -Infinity;
  for (let dy = -SNAP_RADIUS; dy <= SNAP_RADIUS; dy++) {
    for (let dx = -SNAP_RADIUS; dx <= SNAP_RADIUS; dx++) {
      const at = { x: centre(position.x, left) + dx * bin, y: centre(position.y, top) + dy * bin };
      const value = valueAt(image, at);
      // Among equal levels, as in a saturated core, the nearest wins.
      const strength =
        (signed ? Math.abs(value) : value) / (image.high - image.low) - 1e-5 * Math.hypot(dx, dy);
      if (strength > strongest) [best, strongest] = [at, strength];
    }
  }
  return best;
}
