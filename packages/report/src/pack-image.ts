import { createImage, toStored, type FramePixels, type Grid, type GriddedImage } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { WHITE_LEVEL, type PackedImage } from './page-data.js';
import { binned, fullStretch, toLevels, type Stretch } from './stretch.js';

/** In place. Neighbours are alike, so their differences compress better. */
function differenced(levels: Uint8Array): Uint8Array {
  for (let i = 0, before = 0; i < levels.length; i++) {
    const level = levels[i];
    levels[i] = level - before;
    before = level;
  }
  return levels;
}

export function binnedGrid(grid: Grid, bin: number): Grid {
  const [width, height] = [Math.ceil(grid.width / bin), Math.ceil(grid.height / bin)];
  return { ...grid, width, height, bin: grid.bin * bin };
}

/** The input's values where `shown` is invalid, and NaN elsewhere; nothing when there are none. */
export function maskedPart(shown: Float32Array, grid: Grid, asRead: GriddedImage): Float32Array | undefined {
  let part: Float32Array | undefined;
  for (let i = 0; i < shown.length; i++) {
    if (!Number.isNaN(shown[i])) continue;
    const { x, y } = toStored(grid, i % grid.width, Math.floor(i / grid.width));
    const value =
      x < asRead.grid.width ? asRead.image.data[Math.floor(y) * asRead.grid.width + Math.floor(x)] : NaN;
    if (Number.isFinite(value)) (part ??= new Float32Array(shown.length).fill(NaN))[i] = value;
  }
  return part;
}

export function packImage(
  blobs: Blobs,
  pixels: FramePixels,
  stretch: Stretch,
  bin: number,
  maskedStretch?: Stretch,
): PackedImage | null {
  const values = binned(pixels.image, bin);
  const grid = binnedGrid(pixels.grid, bin);
  const blob = blobs.add(differenced(toLevels(values, stretch, WHITE_LEVEL)), true);
  if (blob === null) return null;
  const part = pixels.asRead && maskedPart(values, grid, pixels.asRead);
  const image = part && createImage(grid.width, grid.height, part);
  const masked = image && packImage(blobs, { image, grid }, maskedStretch ?? fullStretch(image), 1);
  return { blob, grid, stretch, ...(masked && { masked }) };
}
