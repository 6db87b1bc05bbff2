import { expect, it } from 'vitest';
import { LocalMean } from '../src/measure/local-mean.js';

it('gives the same mean from its tables as from summing each window', () => {
  const data = Float32Array.from({ length: 301 * 200 }, (_, i) => (i % 97 === 0 ? NaN : 2 + Math.sin(i)));
  const local = new LocalMean(301, 200, 100);
  const meansFor = (positions) => {
    local.load(data, positions);
    return [local.at(0, 0), local.at(150.4, 99.6), local.at(300, 199)];
  };
  expect(meansFor(1)).toEqual(meansFor(1e6).map((mean) => expect.closeTo(mean, 10)));
});
