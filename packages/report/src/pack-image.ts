import type { Grid, Image } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { WHITE_LEVEL, type PackedImage } from './page-data.js';
import { gammaOf, toLevels, type Stretch } from './stretch.js';

export function packImage(
  blobs: Blobs,
  { image, grid }: { readonly image: Image; readonly grid: Grid },
  stretch: Stretch,
  bin: number,
): PackedImage | null {
  const levels = toLevels(image, stretch, WHITE_LEVEL, bin);
  for (let i = levels.length - 1; i > 0; i--) levels[i] -= levels[i - 1];
  const blob = blobs.add(levels, true);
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
