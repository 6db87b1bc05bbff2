import binary from '../../generated/matrix.js';
import { loadKernels } from '@mbptrack/kernels';

const kernels = loadKernels<{ multiply(...addressesAndSizes: number[]): void }>(binary);

export interface Product {
  /** rows × inner, or inner × rows when `transposed`. */
  readonly left: Float32Array;
  readonly transposed?: boolean;
  /** inner × columns. */
  readonly right: Float32Array;
  /** Added to every row. */
  readonly bias: Float32Array;
  /** A multiple of four. */
  readonly rows: number;
  readonly inner: number;
  /** A multiple of eight. */
  readonly columns: number;
  /** Negative results become zero. */
  readonly rectify?: boolean;
}

/** Multiplies row-major matrices. All the arrays must come from one call of `scratch`. */
export function multiply(product: Product, result: Float32Array): void {
  const { left, transposed, right, bias, rows, inner, columns, rectify } = product;
  kernels().multiply(
    left.byteOffset,
    transposed ? 1 : inner,
    transposed ? rows : 1,
    right.byteOffset,
    bias.byteOffset,
    result.byteOffset,
    rows,
    inner,
    columns,
    rectify ? 0 : -Infinity,
  );
}
