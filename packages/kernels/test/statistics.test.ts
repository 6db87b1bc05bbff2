import fc from 'fast-check';
import { expect, it } from 'vitest';
import { median, quantile } from '../src/statistics.js';

function expectAsSorted(values, share) {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const last = sorted.length - 1;
  expect(median(values)).toBe((sorted[last >> 1] + sorted[(last + 1) >> 1]) / 2);
  expect(quantile(values, share)).toBe(sorted[Math.round(share * last)] ?? NaN);
}

it('selects what a sort gives, without the NaN', () => {
  const value = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1 }), fc.constant(NaN));
  const share = fc.nat(20).map((twentieths) => twentieths / 20);
  fc.assert(fc.property(fc.array(value, { maxLength: 60, size: 'max' }), share, expectAsSorted), { seed: 1 });
});

it('does so in long lists, whatever their order', () => {
  for (const valueAt of [(i) => i, (i) => -1 - i, (i) => Math.abs(i - 5000), (i) => (i * i) % 977])
    expectAsSorted(
      Array.from({ length: 10_000 }, (_, i) => valueAt(i)),
      0.3,
    );
});
