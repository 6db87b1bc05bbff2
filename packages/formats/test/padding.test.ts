import { expect, it } from 'vitest';
import { describeWithSharedData, sharedData } from '../../../test/support/shared-data.js';
import { invalidatePadding } from '../src/index.js';
import { load, uniform } from './support.js';

const [WIDTH, HEIGHT] = [160, 120];
const draw = (value) =>
  new Float32Array(WIDTH * HEIGHT).map((_, i) => value(i % WIDTH, Math.floor(i / WIDTH)));
const noise = uniform(1);
const granules = (x, y) => 1000 + 150 * Math.sin(x / 4 + Math.cos(y / 7)) * Math.cos(y / 5) + 20 * noise();
const spot = (x, y, at, sigma) => Math.exp(-((x - at[0]) ** 2 + (y - at[1]) ** 2) / (2 * sigma ** 2));
const turned = (x, y) =>
  Math.max(Math.abs(0.94 * (x - 80) + 0.34 * (y - 60)) - 15, Math.abs(0.94 * (y - 60) - 0.34 * (x - 80))) >
  55;

const SHAPES = {
  'a border': (x, y) => x < 6 || y < 4 || x >= 150 || y >= 117,
  'one row': (x, y) => y === 0,
  'a strip on the right': (x) => x >= 157,
  'the corners round a turned field': turned,
  'the outside of a disc': (x, y) => Math.hypot(x - 80, y - 60) > 58,
  'one corner': (x, y) => x + y < 30,
};

it.each(Object.keys(SHAPES).flatMap((shape) => [0, 1003.25, -32768].map((value) => [shape, value])))(
  'invalidates %s at %d, and nothing else',
  (shape, value) => {
    const data = draw((x, y) => (SHAPES[shape](x, y) ? value : granules(x, y)));
    const expected = data.map((pixel, i) => (SHAPES[shape](i % WIDTH, Math.floor(i / WIDTH)) ? NaN : pixel));
    expect(invalidatePadding(data, WIDTH, HEIGHT, false)).toBe(expected.filter(Number.isNaN).length);
    expect(data).toEqual(expected);
  },
);

it('invalidates zeros round a turned magnetogram of whole numbers', () => {
  const data = draw((x, y) => (turned(x, y) ? 0 : Math.round(60 * (noise() - 0.5))));
  const padding = draw((x, y) => Number(turned(x, y))).filter(Boolean).length;
  expect(invalidatePadding(data, WIDTH, HEIGHT, true) / padding).toBeCloseTo(1, 2);
});

it.each(
  Object.entries({
    'plain granulation': granules,
    'a constant frame': () => 5,
    'an all-NaN frame': () => NaN,
    'a saturated corner': (x, y) => Math.min(1300, granules(x, y) + 900 * spot(x, y, [0, 0], 20)),
    'a saturated patch on an edge': (x, y) => Math.min(1300, granules(x, y) + 900 * spot(x, y, [80, 0], 20)),
    'coarse data': (x, y) => Math.round(3 * Math.cos(x / 30) * Math.cos(y / 25)),
    'a black umbra in a corner': (x, y) =>
      Math.max(0, Math.round(granules(x, y) / 10 - 250 * spot(x, y, [0, 0], 25))),
    'small spots on a flat background': (x, y) => 1 + spot(x, y, [40, 30], 2) + spot(x, y, [120, 90], 2),
    'one wide spot': (x, y) => 1 + spot(x, y, [80, 60], 9),
    'a wide pair of opposite spots': (x, y) => 100 + spot(x, y, [60, 60], 8) - spot(x, y, [100, 60], 8),
    'a close grid of spots': (x, y) => 100 + Math.round(900 * spot(x % 20, y % 20, [10, 10], 2)),
    'a large flat disc': (x, y) => (Math.hypot(x - 80, y - 60) < 50 ? 2 : 1),
    'a ramp': (x) => x,
  }),
)('spares %s', (_, value) => {
  for (const signed of [false, true]) expect(invalidatePadding(draw(value), WIDTH, HEIGHT, signed)).toBe(0);
});

describeWithSharedData('real frames', () => {
  async function invalidated(path, signed) {
    const { series, frames } = await load(sharedData(path));
    return {
      frames,
      counts: frames.map((frame) => invalidatePadding(frame, series.width, series.height, signed)),
    };
  }

  it('finds the padding round the GST active region', async () => {
    const [raw] = (await load(sharedData('gst-magnetograms/active-region.fits'))).frames;
    const { counts } = await invalidated('gst-magnetograms/active-region.fits', true);
    expect(counts[0] / raw.filter((value) => value === 0).length).toBeCloseTo(1, 2);
  });

  it.each([
    ['gst-magnetograms/series', true],
    ['muram/bz_*', true],
    ['muram/ic_*', false],
    ['hmi', true],
    ['sst/quiet-sun.fits', false],
    ['sst/sunspot.fits', false],
  ])('spares %s', async (path, signed) =>
    expect(Math.max(...(await invalidated(path, signed)).counts)).toBe(0),
  );
});
