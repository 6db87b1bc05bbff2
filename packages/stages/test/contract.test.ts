import { createMask } from '@mbptrack/core/plugin';
import { describe, expect, it } from 'vitest';
import { detectorContract } from '../src/contract.js';
import { labelMask } from '../../kernels/src/label.js';

const where = ({ data, shape }, test) =>
  labelMask(createMask(shape[1], shape[0], Uint8Array.from(data, test)));
const brightest = ({ data }) => data.reduce((max, value) => (value > max ? value : max), 0);
const relative = (image, top = brightest(image)) => where(image, (value) => value > 0.85 * top);

async function failures(detect, options) {
  const failed = [];
  for (const { name, check } of detectorContract(async (image) => detect(image), options)) {
    await check().catch(() => failed.push(name));
  }
  return failed.join('; ');
}

describe('detector contract', () => {
  it('passes a sound detector', async () => {
    expect(await failures((image) => relative(image))).toBe('');
  });

  it('lets a detector with an absolute threshold say so', async () => {
    const detect = (image) => where(image, (value) => value > 1.2);
    expect(await failures(detect)).toMatch(/^[^;]*multiplied by a constant$/);
    expect(await failures(detect, { gainInvariant: false })).toBe('');
  });

  it.each([
    ['finds drawn points', () => []],
    [
      'one NaN pixel',
      (image) =>
        relative(
          image,
          image.data.reduce((a, b) => Math.max(a, b)),
        ),
    ],
    ['no other holds', (image) => [...relative(image), ...relative(image).slice(0, 1)]],
    ['input untouched', (image) => relative(image, brightest(image) + 0 * (image.data[0] = 0))],
  ])('catches a detector that fails "%s"', async (check, detect) => {
    expect(await failures(detect)).toContain(check);
  });
});
