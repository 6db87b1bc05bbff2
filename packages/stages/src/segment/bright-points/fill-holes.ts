import { scratch } from '@mbptrack/kernels';
import { kernels } from './kernels.js';

// Pixels are searched for NaN this many at a time.
const CHUNK = 16_384;
// A hole is filled when this many of its eight neighbours are valid.
// A dead pixel, column or 2 × 2 block has as many; the edge of a mask has fewer.
const LEAST_NEIGHBOURS = 5;
const AXES = [[1, 0], [0, 1], [1, 1], [1, -1]]; // prettier-ignore

/** A cubic along the rows and columns where they allow one, since a mean would flatten a peak. */
function guess(data: Float32Array, width: number, height: number, x: number, y: number): number {
  const valueAt = (column: number, row: number): number =>
    column >= 0 && column < width && row >= 0 && row < height ? data[row * width + column] : NaN;
  const near = AXES.map(([dx, dy]) => [valueAt(x - dx, y - dy), valueAt(x + dx, y + dy)]);
  const valid = near.flat().filter((value) => !Number.isNaN(value));
  if (valid.length < LEAST_NEIGHBOURS) return NaN;
  const cubics = AXES.slice(0, 2)
    .map(([dx, dy], axis) => {
      const far = valueAt(x - 2 * dx, y - 2 * dy) + valueAt(x + 2 * dx, y + 2 * dy);
      return (4 * (near[axis][0] + near[axis][1]) - far) / 6;
    })
    .filter((value) => !Number.isNaN(value));
  const guesses = cubics.length > 0 ? cubics : valid;
  return guesses.reduce((sum, value) => sum + value) / guesses.length;
}

/** Returns the pixels with isolated invalid ones interpolated from their neighbours. Without any, they are not copied. */
export function fillHoles(data: Float32Array, width: number, allocate: () => Float32Array): Float32Array {
  const height = data.length / width;
  const gap = (at: number): number => Number(Number.isNaN(data[at]));
  let filled = data;
  const { chunk } = scratch({ chunk: [Float32Array, CHUNK] });
  for (let start = width; start < data.length - width; start += CHUNK) {
    const end = Math.min(start + CHUNK, data.length - width);
    chunk.set(data.subarray(start, end));
    if (!kernels().hasInvalid(chunk.fill(0, end - start).byteOffset, CHUNK)) continue;
    for (let at = start; at < end; at++) {
      // The second test turns away most of a masked area, and is quick.
      if (!gap(at) || gap(at - 1) + gap(at + 1) + gap(at - width) + gap(at + width) > 2) continue;
      const value = guess(data, width, height, at % width, Math.floor(at / width));
      if (Number.isNaN(value)) continue;
      if (filled === data) (filled = allocate()).set(data);
      filled[at] = value;
    }
  }
  return filled;
}
