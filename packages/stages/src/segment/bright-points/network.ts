import { scratch } from '@mbptrack/kernels';
import { multiply } from './matrix.js';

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

/** A network takes up to this many rows of inputs at a time, which keeps them in the cache. */
export const BATCH = 64;

/** The floats of scratch memory that a network works in. */
export function roomFor({ sizes, weights }: Network): number {
  return weights.length + 2 * BATCH * Math.max(...sizes);
}

/**
 * Copies a network into `room`, and returns a function that gives the outputs for the first rows of `inputs`. Both arrays
 * come from one call of `scratch`, and so do the outputs, which the next call replaces.
 */
export function install(
  network: Network,
  room: Float32Array,
  inputs: Float32Array,
): (rows: number) => Float32Array {
  const widest = BATCH * Math.max(...network.sizes);
  const results = [room.subarray(0, widest), room.subarray(widest, 2 * widest)];
  room.set(network.weights, 2 * widest);
  const products = layersOf(network.sizes, room.subarray(2 * widest)).map((layer, index, { length }) => ({
    ...layer,
    left: index === 0 ? inputs : results[(index - 1) % 2],
    rectify: index < length - 1,
    rows: 0,
  }));
  return (rows) => {
    for (let index = 0; index < products.length; index++) {
      products[index].rows = (rows + 3) & ~3;
      multiply(products[index], results[index % 2]);
    }
    return results[(products.length - 1) % 2];
  };
}

/** The outputs for each row of inputs. */
export function evaluate(network: Network, inputs: Float32Array): Float32Array {
  const [width, outputs] = [network.sizes[0], network.sizes[network.sizes.length - 1]];
  const { room, batch } = scratch({
    room: [Float32Array, roomFor(network)],
    batch: [Float32Array, BATCH * width],
  });
  const run = install(network, room, batch);
  const results = new Float32Array((inputs.length / width) * outputs);
  for (let first = 0; first * width < inputs.length; first += BATCH) {
    const rows = Math.min(BATCH, inputs.length / width - first);
    batch.set(inputs.subarray(first * width, (first + rows) * width));
    results.set(run(rows).subarray(0, rows * outputs), first * outputs);
  }
  return results;
}
