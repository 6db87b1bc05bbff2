// The local step of Lucas-Kanade registration. The cells' sums go in, and each cell's displacement comes out.
import { gaussianBlur, scratch } from '@mbptrack/kernels';
import { CELL, type Cells, type VectorField } from './cells.js';
import { kernels } from './kernels.js';

// Where there is little texture, as in a sunspot, the local part falls to zero.
const DAMPING = 0.05;

/** Runs a kernel on planes in scratch memory, and copies the first of them to `outputs`. */
function onPlanes<Result>(
  inputs: readonly Float32Array[],
  outputs: readonly Float32Array[],
  kernel: (planes: number, planeBytes: number, count: number, setting: number) => Result,
  setting = 0,
): Result {
  const count = inputs[0].length;
  const stride = count + 3;
  const { planes } = scratch({ planes: [Float32Array, inputs.length * stride] });
  for (let i = 0; i < inputs.length; i++)
    planes.fill(0, i * stride + count, (i + 1) * stride).set(inputs[i], i * stride);
  const result = kernel(planes.byteOffset, 4 * stride, count, setting);
  for (let i = 0; i < outputs.length; i++) outputs[i].set(planes.subarray(i * stride, i * stride + count));
  return result;
}

/** Writes the displacement at each cell beyond `base`, from the cells round it. `sums` is room for five planes. */
export function fitLocal(
  { cells, base, sums }: { cells: Cells; base: VectorField; sums: readonly Float32Array[] },
  weights: Float32Array,
  patch: number,
  local: VectorField,
): void {
  const { xx, xy, yy, pull, columns, rows, count } = cells;
  const total = onPlanes([xx, xy, yy, pull.x, pull.y, base.x, base.y, weights], sums, kernels().weighSums);
  for (const sum of sums) gaussianBlur(sum, columns, rows, patch / CELL, sum);
  onPlanes(sums, [local.x, local.y], kernels().solveCells, (DAMPING * total) / (2 * count));
}
