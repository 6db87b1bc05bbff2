// Neighbouring samples are nearly equal, and what tells a point from a fragment is in their small
// differences. Fitting goes much faster on decorrelated inputs; the first layer then absorbs the change.
import { evaluate, layersOf, type Network } from '../packages/stages/src/segment/bright-points/network.js';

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

/** Decorrelates the rows in place. Returns a function that adapts a network fitted on them to raw rows. */
export function whiten(inputs: Float32Array, size: number, damping: number): (fitted: Network) => Network {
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
  return (fitted) => {
    const weights = fitted.weights.slice();
    const [{ right, bias, columns }] = layersOf(fitted.sizes, weights);
    const first = { sizes: [size, columns], weights: Float32Array.of(...right, ...bias.map(() => 0)) };
    right.set(evaluate(first, linear.weights.subarray(0, size * size)));
    return { sizes: fitted.sizes, weights };
  };
}
