import { describe, expect, it } from 'vitest';
import { multiply } from '../src/segment/bright-points/matrix.js';
import { scratch } from '@mbptrack/kernels';
import { evaluate } from '../../../training/evaluate.js';
import { layersOf, unpack } from '../src/segment/bright-points/network.js';
import { WEIGHTS } from '../src/segment/bright-points/weights-usual.js';

const wavy = (length, rate) => Float32Array.from({ length }, (_, i) => Math.sin(rate * i * i));

describe('multiply', () => {
  it.each([false, true])('matches plain sums (transposed: %s)', (transposed) => {
    const [rows, inner, columns] = [12, 7, 16];
    const { left, right, bias, result } = scratch({
      left: [Float32Array, rows * inner],
      right: [Float32Array, inner * columns],
      bias: [Float32Array, columns],
      result: [Float32Array, rows * columns],
    });
    [left, right, bias].forEach((array, index) => array.set(wavy(array.length, index + 1)));
    multiply({ left, transposed, right, bias, rows, inner, columns }, result);
    result.forEach((value, at) => {
      const [i, j] = [Math.floor(at / columns), at % columns];
      let sum = bias[j];
      for (let k = 0; k < inner; k++)
        sum += left[transposed ? k * rows + i : i * inner + k] * right[k * columns + j];
      expect(value).toBeCloseTo(sum, 5);
    });
  });
});

describe('evaluate', () => {
  it.each([0, 1, 67])('matches a plain perceptron on %i rows', (count) => {
    const network = unpack(WEIGHTS.judge);
    const [size] = network.sizes;
    const inputs = wavy(count * size, 0.3);
    const layers = layersOf(network.sizes, network.weights);
    const plain = Array.from({ length: count }, (_, row) =>
      layers.reduce(
        (values, { right, bias, columns }, layer) =>
          Array.from(bias, (start, unit) => {
            const sum = values.reduce((total, value, k) => total + value * right[k * columns + unit], start);
            return layer < layers.length - 1 ? Math.max(sum, 0) : sum;
          }),
        Array.from(inputs.subarray(row * size, (row + 1) * size)),
      ),
    ).flat();
    const outputs = evaluate(network, inputs);
    expect(outputs).toHaveLength(plain.length);
    outputs.forEach((value, at) => expect(value).toBeCloseTo(plain[at], 3));
  });
});
