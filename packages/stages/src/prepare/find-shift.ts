import FFT from 'fft.js';
import { gaussianBlur } from '@mbptrack/kernels';

export interface Shift {
  readonly x: number;
  readonly y: number;
}

const MAX_CELLS = 256;
const MAX_BIN = 8;
const BACKGROUND_CELLS = 4;
const NOISE_BLUR_PX = 1;
const MISMATCH_SAMPLES = 250_000;
const MIN_CORRELATION = 0.2;

/** The small-scale structure of the frame's binned centre, as a complex `size` × `size` array. */
function thumbnail(
  data: Float32Array,
  width: number,
  height: number,
  bin: number,
  size: number,
): Float64Array {
  const [columns, rows] = [width, height].map((length) => Math.min(size, Math.floor(length / bin)));
  const first = ((height - rows * bin) >> 1) * width + ((width - columns * bin) >> 1);
  const cells = new Float32Array(columns * rows);
  for (let y = 0; y < rows * bin; y++) {
    const row = ((y / bin) | 0) * columns;
    for (let x = 0; x < columns * bin; x++) cells[row + ((x / bin) | 0)] += data[first + y * width + x];
  }
  const background = gaussianBlur(cells, columns, rows, BACKGROUND_CELLS);
  const complex = new Float64Array(2 * size * size);
  for (let at = 0; at < cells.length; at++) {
    complex[2 * (((at / columns) | 0) * size + (at % columns))] = cells[at] - background[at] || 0;
  }
  return complex;
}

/** Transforms every row and transposes, twice, in place. */
function transform(
  fft: FFT,
  complex: Float64Array,
  direction: 'transform' | 'inverseTransform',
): Float64Array {
  const { size } = fft;
  const row = new Float64Array(2 * size);
  for (let pass = 0; pass < 2; pass++) {
    const source = complex.slice();
    for (let y = 0; y < size; y++) {
      fft[direction](row, source.subarray(2 * y * size, 2 * (y + 1) * size));
      for (let x = 0; x < size; x++) {
        complex[2 * (x * size + y)] = row[2 * x];
        complex[2 * (x * size + y) + 1] = row[2 * x + 1];
      }
    }
  }
  return complex;
}

/** The shift to within a few pixels, from the peak of the cross-correlation. */
function roughShift(
  before: Float32Array,
  after: Float32Array,
  width: number,
  height: number,
): Shift | undefined {
  const bin = Math.min(MAX_BIN, Math.ceil(Math.min(width, height) / MAX_CELLS));
  const size = Math.min(MAX_CELLS, 2 ** Math.ceil(Math.log2(Math.max(width, height, 4))));
  const [a, b] = [before, after].map((data) => thumbnail(data, width, height, bin, size));
  const [normA, normB] = [a, b].map((values) =>
    Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)),
  );
  const fft = new FFT(size);
  transform(fft, a, 'transform');
  transform(fft, b, 'transform');
  for (let at = 0; at < a.length; at += 2) {
    const real = b[at] * a[at] + b[at + 1] * a[at + 1];
    b[at + 1] = b[at + 1] * a[at] - b[at] * a[at + 1];
    b[at] = real;
  }
  transform(fft, b, 'inverseTransform');
  let best = 0;
  for (let at = 1; at < size * size; at++) if (b[2 * at] > b[2 * best]) best = at;
  if (!(b[2 * best] > MIN_CORRELATION * normA * normB)) return undefined;
  const signed = (index: number): number => bin * (index < size / 2 ? index : index - size);
  return { x: signed(best % size), y: signed((best / size) | 0) };
}

/** One minus the correlation coefficient at each of the nine shifts round (dx, dy), over the same pixels. */
function mismatches(
  before: Float32Array,
  after: Float32Array,
  width: number,
  dx: number,
  dy: number,
): number[] {
  const height = before.length / width;
  // The blur is one-sided at the frame's edge, which would pull the shift towards zero.
  const border = 3 * NOISE_BLUR_PX;
  const rowStep = Math.ceil(before.length / MISMATCH_SAMPLES);
  const [left, right] = [border + Math.max(0, -dx), width - border - Math.max(0, dx)];
  const [top, bottom] = [border + Math.max(0, -dy), height - border - Math.max(0, dy)];
  return Array.from({ length: 9 }, (_, slot) => {
    const offset = (dy + ((slot / 3) | 0) - 1) * width + dx + (slot % 3) - 1;
    let count = 0;
    let sumA = 0;
    let sumB = 0;
    let sumAA = 0;
    let sumAB = 0;
    let sumBB = 0;
    for (let y = top; y < bottom; y += rowStep) {
      for (let at = y * width + left; at < y * width + right; at++) {
        const a = before[at];
        const b = after[at + offset];
        if (Number.isNaN(a + b)) continue;
        count++;
        sumA += a;
        sumB += b;
        sumAA += a * a;
        sumAB += a * b;
        sumBB += b * b;
      }
    }
    return (
      1 - (count * sumAB - sumA * sumB) / Math.sqrt((count * sumAA - sumA ** 2) * (count * sumBB - sumB ** 2))
    );
  });
}

/** The minimum of the quadratic surface through a 3 × 3 table, from its centre. */
function quadraticMinimum([nw, n, ne, w, centre, e, sw, s, se]: number[]): Shift {
  const [slopeX, slopeY] = [(e - w) / 2, (s - n) / 2];
  const [xx, yy, xy] = [e + w - 2 * centre, s + n - 2 * centre, (se + nw - ne - sw) / 4];
  const determinant = xx * yy - xy * xy;
  return { x: (slopeY * xy - slopeX * yy) / determinant, y: (slopeX * xy - slopeY * xx) / determinant };
}

/** How far the scene moved from `before` to `after`, in pixels; undefined when the two do not match. */
export function findShift(
  before: Float32Array,
  after: Float32Array,
  width: number,
  height: number,
): Shift | undefined {
  const rough = roughShift(before, after, width, height);
  if (!rough) return undefined;
  const [a, b] = [before, after].map((data) => gaussianBlur(data, width, height, NOISE_BLUR_PX));
  let { x, y } = rough;
  for (let move = 0; move <= 2 * MAX_BIN; move++) {
    const table = mismatches(a, b, width, x, y);
    const lowest = Math.min(...table);
    if (Number.isNaN(lowest)) return undefined;
    if (lowest === table[4]) {
      const fraction = quadraticMinimum(table);
      return Math.hypot(fraction.x, fraction.y) < 1.5 ? { x: x + fraction.x, y: y + fraction.y } : { x, y };
    }
    x += (table.indexOf(lowest) % 3) - 1;
    y += ((table.indexOf(lowest) / 3) | 0) - 1;
  }
  return undefined;
}
