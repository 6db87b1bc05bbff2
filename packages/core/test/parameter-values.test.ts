import { describe, expect, it } from 'vitest';
import { resolveParameters, UNKNOWN_SAMPLING } from '../src/pipeline/parameter-values.js';
import { param } from '../src/plugin.js';

const SAMPLING = { kmPerPixel: 50, kmPerArcsec: 725, cadenceS: 9 };

const resolve = (type, value, sampling = SAMPLING) =>
  resolveParameters('id', { parameters: { p: param[type]({ help: '', max: 600 }) } }, { p: value }, sampling)
    .p;

describe('units', () => {
  it.each([
    ['length', '350 km', 7],
    ['length', '0.5arcsec', 7.25],
    ['length', '1.5 Mm', 30],
    ['area', '10000 km²', 4],
    ['length', '350 km (at least 2 px)', 7],
    ['length', '50 km (at least 2 px)', 2],
    ['area', '1 Mm^2', 400],
    ['duration', '45 s', 5],
    ['duration', '3 min', 20],
    ['duration', '1 frame', 1],
    ['speed', '5 km/s', 0.9],
    ['speed', '500 m/s', 0.09],
    ['angle', '45°', 45],
    ['level', '3 sigma', { value: 3, unit: 'sigma' }],
  ])('a %s of %s reaches the stage as %o', (type, written, received) => {
    expect(resolve(type, written)).toEqual(received);
  });

  it('are never guessed, and are held to their range on the data', () => {
    expect(resolve('length', '7 px', UNKNOWN_SAMPLING)).toBe(7);
    expect(() => resolve('length', '350 km', UNKNOWN_SAMPLING)).toThrow('Pass --scale');
    expect(() => resolve('speed', '1 km/s', { ...SAMPLING, cadenceS: NaN })).toThrow('Pass --cadence');
    expect(() => resolve('length', '50 Mm')).toThrow('1000 px on these data, but it must be at most 600 px');
  });
});
