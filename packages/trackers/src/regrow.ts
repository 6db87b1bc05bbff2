import { objectFromPixels, type DetectedObject, type Image } from '@mbptrack/core/plugin';

/** Where an object that the detector missed should be, and how large it may grow. */
export interface Seed extends DetectedObject {
  readonly maxArea: number;
}

/** The pixels held in at least `quorum` of a track's latest masks; its last mask, if it moved too fast for that. */
export function seedOf(masks: readonly Int32Array[], quorum: number, width: number): Seed {
  const votes = new Map<number, number>();
  const held: number[] = [];
  let area = 0;
  for (const mask of masks) {
    area += mask.length;
    for (const pixel of mask) {
      const count = (votes.get(pixel) ?? 0) + 1;
      votes.set(pixel, count);
      if (count === quorum) held.push(pixel);
    }
  }
  const { pixels, x, y } = objectFromPixels(held.length > 0 ? held : masks[masks.length - 1], width);
  return { pixels, x, y, maxArea: Math.floor(area / masks.length) };
}

/**
 * Grows a seed once, by the neighbours whose intensity lies within its own range, and keeps the pixels nearest its
 * centre. Returns nothing when every pixel of the seed is taken or invalid.
 */
export function regrow(
  seed: Seed,
  image: Image,
  isTaken: (pixel: number) => boolean,
): DetectedObject | undefined {
  const [height, width] = image.shape;
  const { data } = image;
  const core = Array.from(seed.pixels).filter((pixel) => !Number.isNaN(data[pixel]) && !isTaken(pixel));
  if (core.length === 0) return undefined;
  const lowest = core.reduce((value, pixel) => Math.min(value, data[pixel]), Infinity);
  const highest = core.reduce((value, pixel) => Math.max(value, data[pixel]), -Infinity);
  const grown = new Set(core);
  for (const pixel of core) {
    const y = Math.floor(pixel / width);
    const x = pixel - y * width;
    for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
      for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++) {
        const next = row * width + column;
        if (data[next] >= lowest && data[next] <= highest && !isTaken(next)) grown.add(next);
      }
    }
  }
  const pixels = [...grown];
  if (pixels.length <= seed.maxArea) return objectFromPixels(pixels, width);
  const distance = (pixel: number): number =>
    ((pixel % width) - seed.x) ** 2 + (Math.floor(pixel / width) - seed.y) ** 2;
  pixels.sort((a, b) => distance(a) - distance(b) || a - b);
  return objectFromPixels(pixels.slice(0, seed.maxArea), width);
}
