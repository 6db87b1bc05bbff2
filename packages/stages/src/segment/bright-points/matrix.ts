import binary from '../../generated/matrix.js';
import { loadKernels } from '@mbptrack/kernels';

const kernels = loadKernels<{ multiply(...addressesAndSizes: number[]): void }>(binary);

export interface Product {
  /** The left matrix is rows × inner, or inner × rows when `transposed`. */
  readonly left: Float32Array;
  readonly transposed?: boolean;
  /** The right matrix is inner × columns. */
  readonly right: Float32Array;
  /** The bias is added to every row. */
  readonly bias: Float32Array;
  /** The rows must be a multiple of four. */
  readonly rows?: number;
  readonly inner: number;
  /** The columns must be a multiple of eight. */
  readonly columns: number;
  /** Negative results become zero. */
  readonly rectify?: boolean;
}

/** Multiplies row-major matrices. All the arrays must come from one call of `scratch`. */
export function multiply(product: Product, result: Float32Array, rows = product.rows ?? 0): void {
  const { left, transposed, right, bias, inner, columns, rectify } = product;
  // prettier-ignore
  kernels().multiply(
    left.byteOffset, transposed ? 1 : inner, transposed ? rows : 1, right.byteOffset, bias.byteOffset,
    result.byteOffset, rows, inner, columns, rectify ? 0 : -Infinity,
  );
}
