import { describe, expect, it } from 'vitest';
import { scaleFromGranules } from '../src/quality/granule-size.js';
import { bump, noise, paint } from './scenes.js';
import { altered, SIDE, sun } from './sun.js';

describe('the scale from the granules', () => {
  const random = noise(7);
  const errorOf = (image, scaleKm) => Math.abs(Math.log(scaleFromGranules(image).scaleKm / scaleKm));

  it.each([40, 80, 150])('is within a third at %d km/px', (scaleKm) => {
    expect(errorOf(sun(scaleKm)[0], scaleKm)).toBeLessThan(Math.log(4 / 3));
  });

  it('stands noise, a slope, a spot and invalid pixels', () => {
    const [clean] = sun(80);
    const image = altered(clean, (value, x, y) =>
      x < 10 || (x * y) % 101 === 1
        ? NaN
        : value * (1 - x / 300) * (1 - 0.8 * bump(x, y, 60, 60, 15)) + 0.05 * random(),
    );
    expect(errorOf(image, scaleFromGranules(clean).scaleKm)).toBeLessThan(0.15);
  });

  it('sees none in noise or in points on a flat ground, and does not judge a tiny frame', () => {
    expect(scaleFromGranules(paint(SIDE, SIDE, () => 1 + 0.05 * random()))).toBe('none');
    expect(scaleFromGranules(paint(SIDE, SIDE, (x, y) => 1 + bump(x, y, 40, 50, 2) + 0.01 * random()))).toBe(
      'none',
    );
    expect(scaleFromGranules(paint(40, 40, () => 1))).toBe('few');
  });
});
