// Objects are built from runs of pixels along the rows: pairs of a first index and the index after the last.
import type { DetectedObject } from '@mbptrack/core/plugin';
import binary from './generated/runs.js';
import { loadKernels, scratch } from './simd.js';

export const runKernels = loadKernels<{
  findRuns(mask: number, width: number, rows: number, firstIndex: number, runs: number): number;
  findLabelRuns(labels: number, width: number, height: number, most: number, runs: number): number;
  ownersByLabel(runs: number, count: number, labels: number, owners: number): void;
  connectRuns(runs: number, count: number, width: number, owners: number): number;
  sumComponents(runs: number, count: number, width: number, owners: number, sums: number): void;
  spellOut(runs: number, count: number, owners: number, next: number, pixels: number): void;
}>(binary);

type Keep = (x: number, y: number) => boolean;
type Block = readonly [type: typeof Int32Array, length: number];

/** Gives each kept component its start among the pixels, and the others -1. Returns the count of pixels. */
function allotPixels(sums: Float64Array, starts: Int32Array, keep?: Keep): number {
  let total = 0;
  for (let object = 0; object < starts.length; object++) {
    const area = sums[3 * object];
    const isKept = area > 0 && (!keep || keep(sums[3 * object + 1] / area, sums[3 * object + 2] / area));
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

/** `held` is the layout of the scratch memory, in which each run has an owner from 0 to `components` − 1. */
export function objectsFromRuns(
  held: { readonly runs: Block; readonly owners: Block },
  components: number,
  width: number,
  keep?: Keep,
): DetectedObject[] {
  const { sumComponents, spellOut } = runKernels();
  // Each layout extends the one before, and so keeps its content.
  const summed = { ...held, sums: [Float64Array, 3 * components], next: [Int32Array, components] } as const;
  const early = scratch(summed);
  const [runs, owners, count] = [early.runs.byteOffset, early.owners.byteOffset, early.owners.length];
  sumComponents(runs, count, width, owners, early.sums.fill(0).byteOffset);
  const { sums, next, pixels } = scratch({
    ...summed,
    pixels: [Int32Array, allotPixels(early.sums, early.next, keep)],
  });
  spellOut(runs, count, owners, next.byteOffset, pixels.byteOffset);
  return build(sums, next, pixels.slice());
}
