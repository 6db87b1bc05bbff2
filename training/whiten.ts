// Cholesky whitening of the examples' features.
// Neighbouring samples are nearly equal, and what tells a point from a fragment is in their small
// differences. Fitting goes much faster on decorrelated inputs; the first layer then absorbs the change.
import { layersOf, type Network } from '../packages/stages/src/segment/bright-points/network.js';
import { evaluate } from './evaluate.js';

const SAMPLE_ROWS = 20_000;
const CHUNK_ROWS = 10_000;

/** The lower-triangular L with L Lᵀ = the inputs' second moments, plus `damping` on the diagonal. */
function choleskyOf(inputs: Float32Array, size: number, damping: number): Float64Array[] {
  const rows = inputs.length / size;
  const lower = Array.from({ length: size }, () => new Float64Array(size));
  for (let sample = 0; sample < SAMPLE_ROWS; sample++) {
    const at = Math.floor((sample * rows) / SAMPLE_ROWS) * size;
    lower.forEach((row, i) => {
      for (let j = 0; j <= i; j++) row[j] += (inputs[at + i] * inputs[at + j]) / SAMPLE_ROWS;
    });
  }
  lower.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < j; k++) row[j] -= row[k] * lower[j][k];
      row[j] = i === j ? Math.sqrt(row[j] + damping) : row[j] / lower[j][j];
    }
  });
  return lower;
}

/** The network that gives the same outputs for inputs x as `network` gives for x × `matrix`. */
function withInputs(network: Network, matrix: Float32Array): Network {
  const weights = network.weights.slice();
  const [{ right, bias, inner, columns }] = layersOf(network.sizes, weights);
  const first = { sizes: [inner, columns], weights: Float32Array.of(...right, ...bias.map(() => 0)) };
  right.set(evaluate(first, matrix));
  return { sizes: network.sizes, weights };
}

/** Decorrelates the rows in place. Returns functions that adapt a network to raw rows and to whitened ones. */
export function whiten(
  inputs: Float32Array,
  size: number,
  damping: number,
): Record<'forRaw' | 'forWhitened', (network: Network) => Network> {
  const lower = choleskyOf(inputs, size, damping);
  const linear = { sizes: [size, size], weights: new Float32Array((size + 1) * size) };
  for (let input = 0; input < size; input++) {
    const solved = linear.weights.subarray(input * size, (input + 1) * size);
    lower.forEach((row, i) => {
      solved[i] = (Number(i === input) - solved.reduce((sum, value, k) => sum + value * row[k], 0)) / row[i];
    });
  }
  for (let at = 0; at < inputs.length; at += CHUNK_ROWS * size) {
    inputs.set(evaluate(linear, inputs.subarray(at, at + CHUNK_ROWS * size)), at);
  }
  const transposed = new Float32Array(size * size).map((_, at) => lower[at % size][Math.floor(at / size)]);
  return {
    forRaw: (network) => withInputs(network, linear.weights.subarray(0, size * size)),
    forWhitened: (network) => withInputs(network, transposed),
  };
}
