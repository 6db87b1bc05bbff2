import { runFrameStage } from '@mbptrack/core/testing';
import { describe, expect, it } from 'vitest';
import { gaussianBlur } from '../../kernels/src/blur.js';
import { condition } from '../src/filter/condition.js';
import { estimateNoise } from '../src/shared/noise.js';
import { signedFeatures } from '../src/segment/signed-features.js';
import { splitPolarity } from '../src/segment/split-polarity.js';
import { bump, MAGNETOGRAM, noise, objectWhere, paint } from './scenes.js';

const features = (image, params = {}) =>
  runFrameStage(signedFeatures, { image }, { with: params, signal: MAGNETOGRAM }).output;
const places = (objects) => objects.map(({ x, polarity }) => [Math.round(x), polarity]);

describe('noise', () => {
  const random = noise(7);

  it('is found under signal that fills the frame, beside flat padding', () => {
    const { data } = paint(200, 200, (x, y) =>
      x < 70 ? 0 : 300 * Math.sin(x / 30) * Math.cos(y / 25) + 10 * random(),
    );
    expect(estimateNoise(data, 200) / 10).toBeCloseTo(1, 1);
  });

  it('is found when neighbouring pixels share it', () => {
    const data = gaussianBlur(paint(200, 200, random).data, 200, 200, 0.8);
    const rms = Math.sqrt(data.reduce((sum, value) => sum + value ** 2, 0) / data.length);
    expect(estimateNoise(data, 200) / rms).toBeCloseTo(1, 1);
  });
});

describe('signed-features', () => {
  it('keeps touching polarities apart, in noise-free data too', () => {
    const image = paint(60, 40, (x, y) =>
      Math.abs(y - 20) > 2 || Math.abs(x - 29.5) > 5 ? 0 : x < 30 ? 800 : -800,
    );
    expect(places(features(image))).toEqual([
      [27, 1],
      [32, -1],
    ]);
    expect(places(features(image, { polarity: 'negative' }))).toEqual([[32, -1]]);
  });

  it('outlines at the low threshold what reaches the high one', () => {
    const image = paint(60, 30, (x, y) => 400 * bump(x, y, 15, 15, 3) + 150 * bump(x, y, 45, 15, 3));
    const found = features(image, { low: '100 G', high: '200 G' });
    expect(found.map(({ pixels }) => pixels)).toEqual([
      objectWhere(image, (value, x) => value > 100 && x < 30).pixels,
    ]);
  });

  it('finds only specks in noise', () => {
    expect(features(paint(200, 200, noise(9))).filter(({ pixels }) => pixels.length >= 4)).toEqual([]);
  });

  it('divides a clump among its peaks, but not among those of the noise', () => {
    const random = noise(11);
    const image = paint(
      90,
      70,
      (x, y) => -300 * (bump(x, y, 38, 35, 4) + bump(x, y, 52, 35, 4)) + 10 * random(),
    );
    const [clump, ...others] = features(image);
    expect(others).toEqual([]);
    const parts = features(image, { method: 'downhill' });
    expect(places(parts).map(([x, polarity]) => [x < 45, polarity])).toEqual(
      expect.arrayContaining([
        [true, -1],
        [false, -1],
      ]),
    );
    expect(parts).toHaveLength(2);
    expect(Int32Array.from(parts.flatMap(({ pixels }) => [...pixels])).sort()).toEqual(clump.pixels);
  });
});

describe("the paper's stages on signed data", () => {
  const image = paint(5, 1, (x) => [-100 * Math.E, -50, NaN, 0, 100 * Math.E ** 2][x]);
  const conditioned = (polarity) => [
    ...runFrameStage(condition, { image }, { with: { floor: 100, peakFraction: 0, polarity } }).output.data,
  ];

  it('condition never goes below 1, so no tile has a mean near zero', () => {
    expect(conditioned('both')).toEqual([2, 1, NaN, 1, 3]);
    expect(conditioned('negative')).toEqual([2, 1, NaN, 1, 1]);
  });

  it('condition gives strong and weak features the same width', () => {
    const pair = paint(70, 30, (x, y) => 500 * bump(x, y, 15, 15, 3) - 3000 * bump(x, y, 50, 15, 3));
    const { output } = runFrameStage(condition, { image: pair }, { with: { floor: 30 } });
    const [weak, strong] = [true, false].map((left) =>
      objectWhere(output, (value, x) => value > 1 && x < 33 === left),
    );
    expect(strong.pixels).toEqual(weak.pixels.map((at) => at + 35));
  });

  it('split-polarity parts the signs', () => {
    const objects = [objectWhere(image, (value) => !Number.isNaN(value))];
    const parts = runFrameStage(splitPolarity, { objects, image }).output;
    expect(parts.map(({ pixels, polarity }) => [[...pixels], polarity])).toEqual([
      [[4], 1],
      [[0, 1], -1],
    ]);
  });
});
