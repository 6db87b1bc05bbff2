// Outlines round given positions, which share no pixel. A pixel that several want goes to the nearest.
import type { Image, Position } from '@mbptrack/core/plugin';

type Claim = [at: number, distance: number];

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

/** The valid pixels within `radius` of a position, nearest first. */
export function pixelsNear(position: Position, radius: number, image: Image): Claim[] {
  return discPixels(position, radius, image)
    .filter((at) => !Number.isNaN(image.data[at]))
    .map((at): Claim => [at, distanceTo(position, at, image.shape[1])])
    .sort((a, b) => a[1] - b[1]);
}

const clamp = (value: number, size: number): number => Math.min(Math.max(value, 0), size - 1);

/** Offers the valid pixels round a position, nearest first, until one is taken, and says whether one was. */
function offer(position: Position, image: Image, anywhere: boolean, take: (at: number) => boolean): boolean {
  const [height, width] = image.shape;
  const [u, v] = [clamp(Math.round(position.x), width), clamp(Math.round(position.y), height)];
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
  const [height, width] = image.shape;
  const size = Math.min(width * height, positions.length * (Math.ceil(2 * radius + 1) ** 2 + 1)) + 1;
  // The claims count from 1. A hash table with linear probing finds them, and unlike a Map stays in the cache.
  const [pixels, owners] = [new Int32Array(size), new Int32Array(size)];
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(1.25 * size)));
  let count = 0;
  /** Returns the earlier claim on a pixel. If there is none, it gives the pixel to the owner and returns 0. */
  const claim = (at: number, owner: number): number => {
    let slot = Math.imul(at, 0x9e3779b1) >>> (Math.clz32(slots.length) + 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1))
      if (pixels[slots[slot]] === at) return slots[slot];
    pixels[(slots[slot] = ++count)] = at;
    owners[count] = owner;
    return 0;
  };
  const isPlaced = positions.map((position, i) => offer(position, image, anywhere, (at) => !claim(at, i)));
  const firstPixels = count;
  const distance = (owner: number, at: number): number => distanceTo(positions[owner], at, width);
  for (let owner = 0; owner < positions.length; owner++) {
    for (const at of isPlaced[owner] ? wanted(owner) : []) {
      const earlier = claim(at, owner);
      if (earlier > firstPixels && distance(owner, at) < distance(owners[earlier], at))
        owners[earlier] = owner;
    }
  }
  // A counting sort by owner puts the outlines in one array, with the invalid pixels behind them.
  const starts = new Int32Array(positions.length + 1);
  for (let i = 1; i <= count; i++)
    starts[Number.isNaN(image.data[pixels[i]]) ? (owners[i] = positions.length) : owners[i]]++;
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const sorted = new Int32Array(count);
  for (let i = count; i > 0; i--) sorted[--starts[owners[i]]] = pixels[i];
  return positions.map((_, i) => sorted.subarray(starts[i], starts[i + 1]).sort());
}
