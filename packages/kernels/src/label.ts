import type { DetectedObject, Mask } from '@mbptrack/core/plugin';
import { loadKernels, scratch } from './simd.js';
import binary from './generated/runs.js';

const kernels = loadKernels<{
  findRuns(mask: number, width: number, rows: number, firstIndex: number, runs: number): number;
  connectRuns(runs: number, count: number, width: number, owners: number): number;
  sumComponents(runs: number, count: number, width: number, owners: number, sums: number): void;
  spellOut(runs: number, count: number, owners: number, next: number, pixels: number): void;
}>(binary);

const BAND_ROWS = 64;

/** Leaves the runs at the start of the scratch memory, as pairs of start and end indices, and returns their count. */
function findRuns({ data, shape: [height, width] }: Mask): number {
  // Room for the worst case costs nothing until it is written to.
  const { runs, band } = scratch({
    runs: [Int32Array, (width + 1) * height],
    band: [Uint8Array, width * BAND_ROWS],
  });
  let length = 0;
  for (let y = 0; y < height; y += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - y);
    band.set(data.subarray(y * width, (y + rows) * width));
    length += kernels().findRuns(band.byteOffset, width, rows, y * width, runs.byteOffset + 4 * length);
  }
  return length / 2;
}

/** Gives each kept component its start among the pixels, and the others -1. Returns the count of pixels. */
function allotPixels(
  sums: Float64Array,
  starts: Int32Array,
  keep?: (x: number, y: number) => boolean,
): number {
  let total = 0;
  for (let object = 0; object < starts.length; object++) {
    const area = sums[3 * object];
    const isKept = !keep || keep(sums[3 * object + 1] / area, sums[3 * object + 2] / area);
    starts[object] = isKept ? total : -1;
    if (isKept) total += area;
  }
  return total;
}

function build(sums: Float64Array, ends: Int32Array, { buffer }: Int32Array): DetectedObject[] {
  const objects: DetectedObject[] = [];
  for (let object = 0; object < ends.length; object++) {
    if (ends[object] < 0) continue;
    const area = sums[3 * object];
    const pixels = new Int32Array(buffer, 4 * (ends[object] - area), area);
    objects.push({ pixels, x: sums[3 * object + 1] / area, y: sums[3 * object + 2] / area });
  }
  return objects;
}

/**
 * The 8-connected components of a mask's set pixels, in order of their first pixel. `keep` sees each centroid
 * before the object is built, which is far cheaper than filtering afterwards; it must use no SIMD kernel.
 * @example
 * const mask = createMask(4, 2, Uint8Array.of(1, 0, 0, 1, 0, 1, 0, 0));
 * labelMask(mask).map(({ x, y }) => [x, y]); // → [[0.5, 0.5], [3, 0]]
 */
export function labelMask(mask: Mask, keep?: (x: number, y: number) => boolean): DetectedObject[] {
  const { connectRuns, sumComponents, spellOut } = kernels();
  const width = mask.shape[1];
  const count = findRuns(mask);
  // Each layout extends the one before, and so keeps its content.
  const linked = { runs: [Int32Array, 2 * count], owners: [Int32Array, count] } as const;
  const [runs, owners] = Object.values(scratch(linked)).map(({ byteOffset }) => byteOffset);
  const components = connectRuns(runs, count, width, owners);
  const summed = { ...linked, sums: [Float64Array, 3 * components], next: [Int32Array, components] } as const;
  const early = scratch(summed);
  sumComponents(runs, count, width, owners, early.sums.fill(0).byteOffset);
  const { sums, next, pixels } = scratch({
    ...summed,
    pixels: [Int32Array, allotPixels(early.sums, early.next, keep)],
  });
  spellOut(runs, count, owners, next.byteOffset, pixels.byteOffset);
  return build(sums, next, pixels.slice());
}
