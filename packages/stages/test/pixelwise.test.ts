import { createImage } from '@mbptrack/core/plugin';
import { thresholdImage } from '@mbptrack/kernels';
import { describe, expect, it } from 'vitest';
import { extrapolate, subtract } from '../src/filter/pixelwise.js';

describe.each([1, 13, 16_384 + 5])('pixelwise kernels on %d pixels', (length) => {
  const a = Float32Array.from({ length }, (_, at) => (at % 11 === 4 ? NaN : ((at * 7) % 13) - 6));
  const b = a.map((_, at) => at % 5);
  const target = new Float32Array(length);

  it('subtracts and extrapolates', () => {
    subtract(a, b, target);
    expect([...target]).toEqual([...a].map((value, at) => value - b[at]));
    extrapolate(a, b, 2, target);
    expect([...target]).toEqual([...a].map((value, at) => value + 2 * (value - b[at])));
  });

  it.each([1, -1])('thresholds with sign %d', (sign) => {
    const mask = thresholdImage(createImage(length, 1, a), sign * 2, { below: sign < 0 }).data;
    expect([...mask]).toEqual([...a].map((value) => (Number.isNaN(value) ? 2 : Number(sign * value > 2))));
  });
});
