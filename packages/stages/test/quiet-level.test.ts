import { expect, it } from 'vitest';
import { quietLevel } from '../src/prepare/mask-spots/quiet-level.js';

it.each([0, 0.002, 0.01])(
  'skips the quiet level only if no cell lies deep enough, on a slope of %s',
  (slope) => {
    const columns = 30;
    const smooth = Float32Array.from({ length: columns * 20 }, (_, at) => 1 + slope * (at % columns));
    const skipped = [0.05, 0.19, 0.21, 0.5].filter((dip) => {
      const fine = smooth.map((value, at) => (at === smooth.length - 1 ? value * (1 - dip) : value));
      return !quietLevel(fine, smooth, columns, 0.2);
    });
    expect(skipped).toEqual(slope < 0.01 ? [0.05, 0.19] : []);
  },
);
