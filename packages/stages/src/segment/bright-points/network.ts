import { multiply, type Product } from './matrix.js';

/** A multilayer perceptron with rectified (ReLU) hidden layers. */
export interface Network {
  /** The inputs, then each layer's units, a multiple of eight. */
  readonly sizes: readonly number[];
  /** For each layer a row of weights for every input, then a row of biases. */
  readonly weights: Float32Array;
}

/** A network as it ships: little-endian 16-bit multiples of `step`, in base 64. */
export interface PackedNetwork {
  readonly sizes: readonly number[];
  readonly step: number;
  readonly weights: string;
}

export function unpack({ sizes, step, weights }: PackedNetwork): Network {
  const bytes = Buffer.from(weights, 'base64');
  return {
    sizes,
    weights: new Float32Array(bytes.length / 2).map((_, i) => step * bytes.readInt16LE(2 * i)),
  };
}

/** Each layer's part of an array laid out like a network's weights. */
export function layersOf(
  sizes: readonly number[],
  weights: Float32Array,
): { right: Float32Array; bias: Float32Array; inner: number; columns: number }[] {
  let end = 0;
  return sizes.slice(1).map((columns, layer) => {
    const inner = sizes[layer];
    const right = weights.subarray(end, (end += inner * columns));
    return { right, bias: weights.subarray(end, (end += columns)), inner, columns };
  });
}

export type Layer = Product & { readonly result: Float32Array };

/** A network takes up to this many rows of inputs at a time, which keeps them in the cache. */
export const BATCH = 64;

/** The floats of scratch memory that a network works in. */
export function roomFor({ sizes, weights }: Network): number {
  return weights.length + 2 * BATCH * Math.max(...sizes);
}

/** Copies a network into `room`, to work on `inputs`. Both arrays come from one call of `scratch`. */
export function install({ sizes, weights }: Network, room: Float32Array, inputs: Float32Array): Layer[] {
  const widest = BATCH * Math.max(...sizes);
  const halves = [room.subarray(0, widest), room.subarray(widest)];
  room.set(weights, 2 * widest);
  return layersOf(sizes, room.subarray(2 * widest)).map(({ right, bias, inner, columns }, index) => {
    const left = index === 0 ? inputs : halves[(index - 1) % 2];
    return {
      left,
      right,
      bias,
      inner,
      columns,
      rectify: index < sizes.length - 2,
      result: halves[index % 2],
    };
  });
}

/** The outputs of an installed network for its first rows of inputs. The next call replaces them. */
export function forward(layers: readonly Layer[], rows: number): Float32Array {
  for (const layer of layers) multiply(layer, layer.result, (rows + 3) & ~3);
  return layers[layers.length - 1].result;
}
