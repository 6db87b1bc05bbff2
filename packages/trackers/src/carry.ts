// Trackers compare a track with a later frame where the image's motion has carried it by then.
import type { DetectedObject, Grid, Position, Steadying } from '@mbptrack/core/plugin';

/** An object, with the motion of the frame that it was seen in. */
export interface Seen {
  readonly object: DetectedObject;
  readonly steady?: Steadying;
}

export function carriedPosition({ object, steady: then }: Seen, now: Steadying | undefined): Position {
  if (!then || !now) return object;
  const { x, y } = then.toSteady(object.x, object.y);
  return now.fromSteady(x, y);
}

export function carriedPixels(seen: Seen, now: Steadying | undefined, grid: Grid): Int32Array {
  return movedPixels(seen.object.pixels, seen.object, carriedPosition(seen, now), grid);
}

/** Returns the pixels moved by whole pixels, without those that leave the grid. */
export function movedPixels(
  pixels: Int32Array,
  from: Position,
  to: Position,
  { width, height }: Grid,
): Int32Array {
  const [dx, dy] = [Math.round(to.x - from.x), Math.round(to.y - from.y)];
  if (dx === 0 && dy === 0) return pixels;
  const staysInRow = (pixel: number): boolean => (pixel % width) + dx >= 0 && (pixel % width) + dx < width;
  return pixels
    .filter(staysInRow)
    .map((pixel) => pixel + dy * width + dx)
    .filter((pixel) => pixel >= 0 && pixel < width * height);
}
