import { expect, it } from 'vitest';
import { formatEstimate, formatNumber, labelOf } from '../page/format.js';

it.each([
  [{ value: 1.23456, error: 0.0312 }, '1.235 ± 0.031'],
  [{ value: 45123.4, error: 812 }, '45,120 ± 810'],
  [{ value: 2.345e-5, error: 1.2e-6 }, '(2.35 ± 0.12) × 10⁻⁵'],
  [{ value: -0.5, error: null }, '−0.500'],
  [{ value: 0, error: 0 }, '0'],
  [null, '–'],
])('writes the estimate %j as %s', (estimate, text) => {
  expect(formatEstimate(estimate)).toBe(text);
});

it('writes a flux with a power of ten', () => {
  expect(formatNumber(-3.21e17)).toBe('−3.21 × 10¹⁷');
});

it.each([
  ['area_km2', 'km2', 'Area (km²)'],
  ['area_px', 'pix2', 'Area (px²)'],
  ['mean_speed_km_s', 'km / s', 'Mean speed (km/s)'],
  ['mean_speed_px_per_frame', 'pix', 'Mean speed (px/frame)'],
  ['lifetime_frames', undefined, 'Lifetime (frames)'],
  ['bz_flux_Mx', 'Mx', 'Bz flux (Mx)'],
])('labels %s', (name, unit, label) => {
  expect(labelOf({ name, unit })).toBe(label);
});
