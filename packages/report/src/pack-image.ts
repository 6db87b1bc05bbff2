import type { Grid, Image } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { WHITE_LEVEL, type PackedImage } from './page-data.js';
import { gammaOf, toLevels, type Stretch } from './stretch.js';

/** In place. Neighbours are alike, so their differences compress better. */
function differenced(levels: Uint8Array): Uint8Array {
  for (let i = 0, before = 0; i < levels.length; i++) {
    const level = levels[i];
    levels[i] = level - before;
    before = level;
  }
  return levels;
}

export function packImage(
  blobs: Blobs,
  { image, grid }: { readonly image: Image; readonly grid: Grid },
  stretch: Stretch,
  bin: number,
): PackedImage | null {
  const levels = toLevels(image, stretch, WHITE_LEVEL, bin);
  const blob = blobs.add(differenced(levels), true);
  if (blob === null) return null;
  const [width, height] = [Math.ceil(grid.width / bin), Math.ceil(grid.height / bin)];
  return {
    blob,
    grid: { ...grid, width, height, bin: grid.bin * bin },
    low: stretch.low,
    high: stretch.high,
    gamma: gammaOf(stretch),
  };
}
