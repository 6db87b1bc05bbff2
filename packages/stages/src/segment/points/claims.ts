// Outlines round given positions, which share no pixel. A pixel that several want goes to the nearest.
import type { Image, Position } from '@mbptrack/core/plugin';

/** A position looks this far for its first pixel. */
export const CLAIM_RADIUS_PX = 1.5;
/** Rounding errors in distances and their squares stay far below this. */
const TOLERANCE = 1e-6;

const distanceTo = ({ x, y }: Position, at: number, width: number): number =>
  Math.hypot((at % width) - x, Math.floor(at / width) - y);

/** The frame's pixels within `radius` of a position, ascending, whether valid or not. */
export function discPixels({ x, y }: Position, radius: number, { shape }: Image): number[] {
  const pixels: number[] = [];
  const width = shape[1];
  for (let v = Math.max(0, Math.ceil(y - radius)); v <= y + radius && v < shape[0]; v++) {
    for (let u = Math.max(0, Math.ceil(x - radius)); u <= x + radius && u < width; u++) {
      // Math.hypot is slow, so it only decides on the rim.
      const excess = (u - x) * (u - x) + (v - y) * (v - y) - radius * radius;
      if (Math.abs(excess) < TOLERANCE ? Math.hypot(u - x, v - y) <= radius : excess < 0)
        pixels.push(v * width + u);
    }
  }
  return pixels;
}

/** The valid pixels within `radius` of a position, with their distances, nearest first. */
export function pixelsNear(
  position: Position,
  radius: number,
  image: Image,
): [at: number, distance: number][] {
  return discPixels(position, radius, image)
    .filter((at) => !Number.isNaN(image.data[at]))
    .map((at): [number, number] => [at, distanceTo(position, at, image.shape[1])])
    .sort((a, b) => a[1] - b[1]);
}

/** A hash table with linear probing. It stays in the processor's cache, unlike a Map or an image of owners. */
class Claims {
  /** The claimed pixels and their owners fill these from index 1, in the order of their first claim. */
  readonly pixels: Int32Array;
  readonly owners: Int32Array;
  count = 0;
  private readonly slots: Int32Array;

  constructor(capacity: number) {
    [this.pixels, this.owners] = [new Int32Array(capacity + 1), new Int32Array(capacity + 1)];
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(1.25 * capacity + 2)));
  }

  /** Returns the index of an earlier claim on the pixel. If there is none, the owner gets the pixel, and it returns 0. */
  claim(at: number, owner: number): number {
    const { slots, pixels } = this;
    let slot = Math.imul(at, 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1))
      if (pixels[slots[slot]] === at) return slots[slot];
    pixels[(slots[slot] = ++this.count)] = at;
    this.owners[this.count] = owner;
    return 0;
  }
}

const clamp = (value: number, size: number): number => Math.min(Math.max(value, 0), size - 1);

/** Offers the valid pixels round a position, nearest first, until one is taken, and says whether one was. */
function offerNearest(
  position: Position,
  image: Image,
  anywhere: boolean,
  take: (at: number) => boolean,
): boolean {
  const [height, width] = image.shape;
  const u = clamp(Math.round(position.x), width);
  const v = clamp(Math.round(position.y), height);
  const isNearest = Math.max(Math.abs(u - position.x), Math.abs(v - position.y)) < 0.5 - TOLERANCE;
  if (isNearest && !Number.isNaN(image.data[v * width + u]) && take(v * width + u)) return true;
  const from = anywhere ? { x: clamp(position.x, width), y: clamp(position.y, height) } : position;
  const furthest = anywhere ? 2 * (width + height) : CLAIM_RADIUS_PX;
  for (let radius = CLAIM_RADIUS_PX; radius <= furthest; radius *= 2)
    if (pixelsNear(from, radius, image).some(([at]) => take(at))) return true;
  return false;
}

/**
 * Each position first takes one pixel, beside it or, if allowed, `anywhere`. The other valid pixels that it wants,
 * all within `radius`, go to the nearest that wants them. A position that finds no pixel gets an empty outline.
 */
export function shareOut(
  positions: readonly Position[],
  image: Image,
  wanted: (owner: number) => readonly number[],
  { radius, anywhere }: { radius: number; anywhere: boolean },
): Int32Array[] {
  const { data, shape } = image;
  const claims = new Claims(Math.min(data.length, positions.length * (Math.ceil(2 * radius + 1) ** 2 + 1)));
  const { pixels, owners } = claims;
  const isPlaced = positions.map((position, owner) =>
    offerNearest(position, image, anywhere, (at) => claims.claim(at, owner) === 0),
  );
  const firstPixels = claims.count;
  positions.forEach((position, owner) => {
    for (const at of isPlaced[owner] ? wanted(owner) : []) {
      const earlier = claims.claim(at, owner);
      if (earlier <= firstPixels) continue;
      if (distanceTo(position, at, shape[1]) < distanceTo(positions[owners[earlier]], at, shape[1]))
        owners[earlier] = owner;
    }
  });
  // A counting sort by owner puts all the outlines in one array.
  const ends = new Int32Array(positions.length + 1);
  for (let i = 1; i <= claims.count; i++) if (!Number.isNaN(data[pixels[i]])) ends[owners[i] + 1]++;
  for (let i = 1; i < ends.length; i++) ends[i] += ends[i - 1];
  const [sorted, next] = [new Int32Array(ends[positions.length]), ends.slice()];
  for (let i = 1; i <= claims.count; i++)
    if (!Number.isNaN(data[pixels[i]])) sorted[next[owners[i]]++] = pixels[i];
  return positions.map((_, i) => sorted.subarray(ends[i], ends[i + 1]).sort());
}
