import { describe, expect, it } from 'vitest';
import { createMeasurer } from '../src/measure/measurer.js';
import { bump, MAGNETOGRAM, objectWhere, paint } from './scenes.js';

const INTENSITY = { name: 'image', kind: 'intensity', unit: null };
const FWHM_PER_SIGMA = 2.3548;

function measure(object, images, { scaleKm = 50, signals = [INTENSITY], grid = {} } = {}) {
  const [height, width] = images[0].shape;
  const measurer = createMeasurer({
    grid: { width, height, bin: 1, left: 0, top: 0, ...grid },
    scaleKm,
    signals,
  });
  const row = measurer.measure([object], images);
  expect(row.length).toBe(measurer.columns.length);
  return Object.fromEntries(measurer.columns.map(({ name }, index) => [name, row[index]]));
}

const point = (x0, y0, sigma = 1.5, size = 41) =>
  paint(size, size, (x, y) => 100 + 50 * bump(x, y, x0, y0, sigma));
const above = (image, level) => objectWhere(image, (value) => value > level);

describe('measurer', () => {
  it.each([110, 125, 142])('has no pull to pixel centres with the outline at %d', (level) => {
    for (let offset = 0; offset < 1; offset += 0.1) {
      const image = point(20 + offset, 20.3);
      const { x, y } = measure(above(image, level), [image]);
      expect(Math.hypot(x - 20 - offset, y - 20.3)).toBeLessThan(0.09);
    }
  });

  it('keeps the position of a fitted object, and maps through the grid', () => {
    const image = point(20, 20);
    const object = { ...above(image, 125), x: 19.25, y: 21, fitted: true };
    const row = measure(object, [image], { grid: { bin: 2, left: 10, top: 100 } });
    expect(row).toMatchObject({ x: 49, y: 142.5, area_px: 36, area_km2: 90_000 });
    expect(row.fwhm_km).toBeCloseTo(50 * row.fwhm_px);
    expect(row.fwhm_px / (2 * 1.5 * FWHM_PER_SIGMA)).toBeCloseTo(1, 1);
  });

  it.each([1.2, 2, 4])('finds the FWHM of a Gaussian of σ %d whatever the outline', (sigma) => {
    const image = point(20.4, 19.8, sigma);
    for (const level of [108, 125, 135]) {
      expect(measure(above(image, level), [image]).fwhm_px / (sigma * FWHM_PER_SIGMA)).toBeCloseTo(1, 1);
    }
  });

  it.each([250, 300, 400])(
    'measures a point %d km wide from the level of the lane that it covers',
    (fwhmKm) => {
      // The point is 0.6 high, and lies where two lanes cross between granules that are 0.2 brighter.
      const sigma = fwhmKm / 50 / FWHM_PER_SIGMA;
      const image = paint(
        61,
        61,
        (x, y) =>
          1 - 0.2 * Math.max(bump(x, y, x, 30, 2), bump(x, y, 30, y, 2)) + 0.6 * bump(x, y, 30, 30, sigma),
      );
      expect(measure(above(image, 1.15), [image]).fwhm_km / fwhmKm).toBeCloseTo(1, 1.3);
    },
  );

  it.each([0, 11, 22.5, 45, 60])('gives the width across an ellipse that is turned by %d°', (degrees) => {
    const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
    for (const elongation of [1.2, 2, 4]) {
      const image = paint(81, 81, (x, y) => {
        const [along, across] = [(x - 40.3) * cos + (y - 40) * sin, (y - 40) * cos - (x - 40.3) * sin];
        return 100 + 50 * bump(along / elongation, across, 0, 0, 2.5);
      });
      const { fwhm_px: fwhm } = measure(above(image, 125), [image]);
      expect(Math.abs(fwhm / (2.5 * FWHM_PER_SIGMA) - 1)).toBeLessThan(0.02);
    }
  });

  it('does not widen an elongated point by the granules on both sides of its lane', () => {
    const sigma = 300 / 50 / FWHM_PER_SIGMA;
    const image = paint(
      61,
      61,
      (x, y) => 1 - 0.2 * bump(x, y, x, 30, 4) + 0.6 * bump((x - 30) / 1.6, y, 0, 30, sigma),
    );
    expect(Math.abs(measure(above(image, 1.15), [image]).fwhm_km / 300 - 1)).toBeLessThan(0.05);
  });

  it('keeps the FWHM of a round point when an invalid pixel ends one cut', () => {
    const image = point(20, 20, 2.5);
    const [object, whole] = [above(image, 125), measure(above(image, 125), [image]).fwhm_px];
    image.data[22 * 41 + 22] = NaN;
    expect(measure(object, [image]).fwhm_px / whole).toBeCloseTo(1, 1.5);
  });

  it('gives the axes and orientation of an ellipse', () => {
    const [cos, sin] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];
    const image = paint(61, 61, (x, y) => {
      const [along, across] = [(x - 30) * cos + (y - 30) * sin, (y - 30) * cos - (x - 30) * sin];
      return Math.hypot(along / 20, across / 8) <= 1 ? 2 : 1;
    });
    const row = measure(above(image, 1), [image]);
    expect(row.major_axis_px).toBeCloseTo(40, 0);
    expect(row.minor_axis_px).toBeCloseTo(16, 0);
    expect(row.orientation_deg).toBeCloseTo(30, 0);
  });

  it('takes contrast against the local mean, and ignores a distant NaN', () => {
    const image = paint(400, 120, (x, y) => (x < 200 ? 100 : 300) + 50 * bump(x, y, 60, 60, 1.5));
    const object = objectWhere(image, (value, x) => value > 125 && x < 200);
    const row = measure(object, [image]);
    expect(row.peak_contrast).toBeCloseTo(0.5, 2);
    image.data[0] = image.data[300] = NaN;
    expect(measure(object, [image])).toEqual(row);
  });

  it('flags a fitted object at an edge or an invalid pixel just as any other', () => {
    const image = paint(7, 6, (x, y) => (x === 4 && y === 3 ? NaN : 100));
    const edges = (fitted) =>
      Array.from(
        { length: 41 },
        (_, at) => measure({ pixels: Int32Array.of(at, at + 1), x: 3, y: 3, fitted }, [image]).edge,
      );
    expect(new Set(edges(false))).toEqual(new Set([0, 1]));
    expect(edges(true)).toEqual(edges(false));
  });

  it('flags the edge and invalid neighbours', () => {
    const [inner, outer] = [point(20, 20), point(40, 20)];
    expect(measure(above(outer, 125), [outer])).toMatchObject({ edge: 1, fwhm_px: NaN });
    expect(measure(above(inner, 125), [inner]).edge).toBe(0);
    inner.data[20 * 41 + 22] = NaN;
    expect(measure(above(inner, 125), [inner])).toMatchObject({ edge: 1, y: 20 });
  });

  it('leaves physical columns empty when the scale is unknown', () => {
    const image = point(20, 20);
    const row = measure(above(image, 125), [image, image], {
      scaleKm: null,
      signals: [INTENSITY, MAGNETOGRAM],
    });
    for (const [name, value] of Object.entries(row))
      expect(Number.isNaN(value), name).toBe(/_km|_Mx/.test(name));
  });

  it('sums the flux of one polarity in a magnetogram', () => {
    const image = paint(9, 9, (x, y) => (y !== 4 ? 0 : ([0, 0, 0, -400, -1000, 200][x] ?? 0)));
    const object = { ...objectWhere(image, (value) => value !== 0), polarity: -1 };
    const row = measure(object, [image], { signals: [MAGNETOGRAM] });
    expect(row).toMatchObject({ peak_G: -1000, mean_G: -400, flux_Mx: -1400 * 25e12, y: 4 });
    expect(row).not.toHaveProperty('peak_contrast');
  });

  it('measures channels in the units of their names', () => {
    const image = point(20, 20);
    const flat = (value) => paint(41, 41, () => value);
    const signals = [
      INTENSITY,
      MAGNETOGRAM,
      { name: 'v', kind: 'dopplergram', unit: 'm/s' },
      { name: 'stokes', kind: 'magnetogram', unit: null },
    ];
    expect(measure(above(image, 125), [image, flat(-800), flat(1500), flat(2)], { signals })).toMatchObject({
      bz_mean_G: -800,
      bz_peak_G: -800,
      bz_flux_Mx: -800 * 9 * 25e12,
      v_mean_km_s: 1.5,
      stokes_flux: 18,
    });
  });
});
