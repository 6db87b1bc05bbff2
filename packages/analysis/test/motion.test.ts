import { describe, expect, it } from 'vitest';
import { blob, tabulate, times, walk } from './tabulation.js';

const D = 0.1;
const diffusing = (random) => (time) => times(2, () => Math.sqrt(2 * D * time) * random.normal());
const drifting = (random) => {
  const velocity = times(2, () => 0.3 * random.normal());
  return (time) => velocity.map((speed) => speed * time);
};
const UNEVEN = times(70, (t) => t + 0.2 * Math.sin(t * t)).filter((_, t) => t % 7 !== 3);

describe('diffusion', () => {
  it('finds index 1 and the coefficient of a random walk', () => {
    const { fit } = walk({ mover: diffusing }).diffusion;
    expect(fit.index.value).toBeCloseTo(1, 1);
    expect(fit.coefficientKm2PerS.value / ((D * 50 ** 2) / 10)).toBeCloseTo(1, 1);
  });

  it('finds index 2 for straight motion', () => {
    expect(walk({ mover: drifting }).diffusion.fit.index.value).toBeCloseTo(2, 3);
  });

  it.each([
    [1, diffusing],
    [2, drifting],
  ])('finds index %i and the noise through centroid noise, gaps and an uneven cadence', (index, mover) => {
    const { fit } = walk({ mover, noise: 0.4, missing: 0.1, ticks: UNEVEN }).diffusion;
    expect(fit.index.value).toBeCloseTo(index, 1);
    expect(fit.noisePx.value).toBeCloseTo(0.4, 1.5);
  });

  it('gives errors as large as the scatter between runs', () => {
    const fits = times(
      25,
      (seed) =>
        walk({ seed, count: 80, ticks: times(25, (t) => t), noise: 0.3, mover: diffusing }).diffusion.fit,
    );
    const pull = Math.sqrt(
      fits.reduce((sum, { index }) => sum + ((index.value - 1) / index.error) ** 2, 0) / fits.length,
    );
    expect(pull).toBeGreaterThan(0.6);
    expect(pull).toBeLessThan(1.4);
  });

  it.each([0, 0.3])('fits nothing to points that stand still with a noise of %d px', (noise) => {
    expect(walk({ mover: () => () => [0, 0], noise, count: 100 }).diffusion.fit).toBeNull();
  });

  it('counts real pairs only, at their true lags', () => {
    const scene = [
      [blob(1, 50, 50)],
      [blob(1, 50, 50, { filled: true })],
      [blob(1, 52, 50)],
      [blob(1, 55, 50)],
      [blob(1, 1, 1, { edge: true })],
    ];
    const { msd } = tabulate(scene, { ticks: [0, 1, 2, 5.25, 6] }).summary.diffusion;
    expect(msd).toMatchObject({ lagS: [20, 32.5, 52.5], pairs: [1, 1, 1], msdPx2: [4, 9, 25] });
  });
});

describe('speeds', () => {
  it('recovers a Rayleigh distribution', () => {
    const { rayleigh, meanKmPerS, histogram } = walk({ mover: drifting, count: 3000, ticks: [0, 1.2] }).speed;
    expect(rayleigh.sigmaKmPerS.value / 1.5).toBeCloseTo(1, 1.3);
    expect(meanKmPerS.value / (1.5 * Math.sqrt(Math.PI / 2))).toBeCloseTo(1, 1.3);
    const { counts, fitCounts } = histogram;
    counts.forEach((count, bar) =>
      expect(Math.abs(count - fitCounts[bar])).toBeLessThan(4 * Math.sqrt(fitCounts[bar] + 1)),
    );
  });

  it('also gives a σ that a few jumps do not move, and says when they matter', () => {
    const jumpy = (random) => (random.uniform() < 0.02 ? (time) => [4 * time, 0] : drifting(random));
    const { speed, notes } = walk({ mover: jumpy, count: 3000, ticks: [0, 1] });
    expect(speed.rayleigh.sigmaFromMedianKmPerS / 1.5).toBeCloseTo(1, 1);
    expect(notes).toContainEqual(expect.stringContaining('longer tail'));
  });

  it('takes the centroid noise out of the rms, and says how much it was', () => {
    const { speed, notes } = walk({ mover: drifting, noise: 0.4 });
    expect(speed.rmsPxPerFrame.value).toBeCloseTo(Math.sqrt(0.18 + 0.64), 1);
    expect(speed.denoisedRmsPxPerFrame.value).toBeCloseTo(Math.sqrt(0.18), 1);
    expect(notes).toContainEqual(expect.stringContaining('noise inflates'));
  });

  it('finds the noise when the motion bends from straight to diffusive', () => {
    const turning = (random) => {
      let velocity = times(2, () => 0.25 * random.normal());
      return () =>
        (velocity = velocity.map((speed) => 0.9 * speed + 0.25 * Math.sqrt(0.19) * random.normal()));
    };
    const { speed, diffusion } = walk({ mover: turning, noise: 0.15 });
    expect(diffusion.fit.noisePx.value).toBeCloseTo(0.15, 1.7);
    expect(speed.denoisedRmsPxPerFrame.value).toBeCloseTo(0.25 * Math.SQRT2, 1.4);
  });

  it('gains no certainty from more steps of the same tracks', () => {
    const [short, long] = [2, 40].map(
      (frames) => walk({ mover: drifting, ticks: times(frames, (t) => t) }).speed,
    );
    expect(long.meanKmPerS.error).toBeCloseTo(short.meanKmPerS.error, 4);
  });
});
