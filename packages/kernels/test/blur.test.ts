import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxMean, gaussianBlur } from '../src/blur.js';

function plainSmooth(data, width, height, reach, weightAt) {
  return data.map((own, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    let [sum, total] = [0, 0];
    for (let v = Math.max(0, y - reach); v <= Math.min(height - 1, y + reach); v++) {
      for (let u = Math.max(0, x - reach); u <= Math.min(width - 1, x + reach); u++) {
        if (Number.isNaN(data[v * width + u])) continue;
        const weight = weightAt(Math.abs(u - x)) * weightAt(Math.abs(v - y));
        sum += weight * data[v * width + u];
        total += weight;
      }
    }
    return Number.isNaN(own) ? NaN : sum / total;
  });
}

const texture = (length) => Float32Array.from({ length }, (_, at) => 2 + Math.sin(at * at));

const frames = fc
  .tuple(
    fc.integer({ min: 1, max: 37 }),
    fc.integer({ min: 1, max: 90 }),
    fc.array(fc.nat(), { maxLength: 4 }),
  )
  .map(([width, height, holes]) => {
    const data = texture(width * height);
    for (const hole of holes) data[hole % data.length] = NaN;
    return { data, width, height };
  });

const agree = (found, expected) =>
  found.every((value, at) => Object.is(value, expected[at]) || Math.abs(value - expected[at]) < 1e-5);

describe('blur', () => {
  it('gives the Gaussian mean of the valid pixels', () => {
    const property = fc.property(frames, fc.constantFrom(0.5, 1, 2.6), ({ data, width, height }, sigma) => {
      const weightAt = (offset) => Math.exp(-0.5 * (offset / sigma) ** 2);
      const expected = plainSmooth(data, width, height, Math.ceil(3.5 * sigma), weightAt);
      return agree(gaussianBlur(data, width, height, sigma), expected);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('gives the box mean of the valid pixels, in place too', () => {
    const property = fc.property(
      frames,
      fc.constantFrom(0, 1, 2.25, 9),
      ({ data, width, height }, radius) => {
        const weightAt = (offset) => Math.min(1, radius + 1 - offset);
        const expected = plainSmooth(data, width, height, Math.ceil(radius), weightAt);
        return agree(boxMean(data, width, height, radius, data), expected);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 40 });
  });

  it('blurs a frame of several bands, in place', () => {
    const [width, height] = [3001, 27];
    const data = texture(width * height).map((value, at) => (at % 997 === 0 ? NaN : value));
    const expected = plainSmooth(data, width, height, 2, () => 1);
    expect(agree(boxMean(data, width, height, 2, data), expected)).toBe(true);
  });

  it('changes no bit out of the reach of a NaN', () => {
    const data = texture(50 * 50);
    const clean = gaussianBlur(data, 50, 50, 1);
    data[25 * 50 + 25] = NaN;
    const changed = gaussianBlur(data, 50, 50, 1).filter((value, at) => value !== clean[at]);
    expect(changed.length).toBeLessThanOrEqual(9 * 9);
  });
});
