import { expect, it } from 'vitest';
import { blob, SIDE, tabulate } from './tabulation.js';

// A straight chain of three, a bent one of three, a pair of opposite signs, and a pair with a pixel between.
const FRAME = [
  ...[blob(5, 20, 20), blob(2, 23, 20), blob(9, 26, 20)],
  ...[blob(3, 100, 100), blob(4, 103, 100), blob(6, 103, 103)],
  ...[blob(7, 200, 200, { polarity: 1 }), blob(8, 203, 200, { polarity: -1 })],
  ...[blob(10, 300, 300), blob(11, 304, 300)],
];
const chainsIn = (frame, params) =>
  tabulate([frame, frame], { only: ['chains'], params: { chains: params } });

it('says which knots form a chain, and measures it along its bends', () => {
  const rows = chainsIn(FRAME).detections.slice(0, 10);
  expect(rows.map(({ chain }) => chain)).toEqual([2, 3, 3, 2, 3, 7, 8, 2, 10, 11]);
  expect(rows.map((row) => row.chain_knots)).toEqual([3, 3, 3, 3, 3, 1, 1, 3, 1, 1]);
  expect([0, 1, 5].map((i) => rows[i].chain_length_km)).toEqual([450, 450, NaN]);
});

it('counts a chain as one feature', () => {
  const { chains } = chainsIn(FRAME).summary;
  expect(chains).toMatchObject({
    featuresPerFrame: { value: 6 },
    chainsPerFrame: 2,
    fractionInChains: { value: 0.6 },
    meanKnots: { value: 3 },
    medianLengthKm: 450,
  });
  expect(chains.featureDensityPerMm2.value).toBeCloseTo(6 / (SIDE * 0.05) ** 2, 6);
});

it('bridges the gap that it is given, and takes no length from a chain at the edge', () => {
  const frame = FRAME.map((knot) => ({ ...knot, edge: knot.particle === 9 }));
  const { chains } = chainsIn(frame, { gap: '1 px' }).summary;
  expect(chains).toMatchObject({ chainsPerFrame: 3, meanLengthPx: { value: (9 + 7) / 2 } });
});
