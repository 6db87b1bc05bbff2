import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inNoiseAlone, underNoise, underSymmetry } from '../bench/accuracy-agreement.js';
import * as figures from '../bench/accuracy-figures.js';
import { crop, onFrozen } from '../bench/accuracy-frozen.js';
import { onNarrowPoints, onSimulation } from '../bench/accuracy-simulated.js';
import { Trial } from '../bench/accuracy-trial.js';
import { widthsOnEvolving, widthsOnSimulatedGranules } from '../bench/accuracy-widths.js';
import { readFrames } from '../training/frames.js';
import { describeWithSharedData, sharedData } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const trial = new Trial('recommended', temporaryFolder()());

describe('recommended, on the simulator', () => {
  it.each([
    { scaleKm: 20, cadenceS: 9, width: 400, height: 400 },
    { scaleKm: 45, cadenceS: 1, width: 256, height: 200 },
    { scaleKm: 80, cadenceS: 30, width: 160, height: 160, contrast: 0.05, noise: 0.002 },
  ])('finds and follows the points: %o', async (options) => {
    const { f1, idf1, errorPx } = await onSimulation(trial, { seed: 21, frames: 10, ...options });
    expect(f1).toBeGreaterThan(0.8);
    expect(idf1).toBeGreaterThan(0.75);
    expect(errorPx * options.scaleKm).toBeLessThan(20);
  });

  it('finds points of 40 to 150 km at 8 km/px', async () => {
    expect((await onNarrowPoints(trial, 600, 4)).f1).toBeGreaterThanOrEqual(0.8);
  });

  it('gives the FWHM of points from 100 to 400 km wide', async () => {
    const bins = await widthsOnSimulatedGranules(trial, 512, { scaleKm: 45, seeingKm: 70, frames: 8 });
    for (const { fwhm } of bins) expect(Math.abs(fwhm - 1)).toBeLessThan(0.05);
  });

  it('finds nothing in band-limited noise', async () => {
    expect(await inNoiseAlone(trial, 256)).toBe(0);
  });
});

describeWithSharedData('recommended, on the reference data', () => {
  it('tracks the injected points', async () => {
    const { f1, idf1, errorPx } = await figures.onInjected(trial, sharedData());
    expect(f1).toBeGreaterThanOrEqual(0.79);
    expect(idf1).toBeGreaterThanOrEqual(0.72);
    expect(errorPx).toBeLessThanOrEqual(0.5);
  });

  it('tracks the points of a series from the ground, and gives their speed, lifetime and diffusion', async () => {
    const found = await figures.onObserved(trial, sharedData());
    expect(found.f1).toBeGreaterThanOrEqual(0.74);
    expect(found.idf1).toBeGreaterThanOrEqual(0.7);
    expect(Math.abs(found.speedKmPerS / 1.95 - 1)).toBeLessThan(0.15);
    expect(found.lifetimeS).toBeGreaterThanOrEqual(175);
    expect(found.lifetimeS).toBeLessThanOrEqual(260);
    expect(Math.abs(found.diffusionIndex - 1.66)).toBeLessThan(0.2);
  });

  it('gives the FWHM of the bright points of the evolving series', async () => {
    const bins = await widthsOnEvolving(trial, sharedData());
    for (const { fwhm } of bins.slice(0, 5)) expect(Math.abs(fwhm - 1)).toBeLessThan(0.05);
  });

  it('finds hardly an event, and no mean lifetime, in a real frame that is held still', async () => {
    const [sun] = await readFrames(sharedData(figures.QUIET_SUN));
    const weather = { noise: 0.18, blurKm: 26 };
    const { objects, events, summary } = await onFrozen(trial, crop(sun, 390, 390, 260), 43, weather, 80);
    expect(objects).toBeGreaterThan(25);
    expect(events / objects).toBeLessThanOrEqual(0.5);
    expect(summary.lifetime.meanS).toBeNull();
  });

  it.each([1, 0.5])('finds the plain points of the DKIST frame, resampled by %f', async (factor) => {
    const { found, plain, objects } = await figures.onDkist(trial, sharedData(), factor);
    expect(found).toBeGreaterThanOrEqual(plain - 1);
    expect(objects).toBeLessThanOrEqual(3 * plain);
  });

  it('finds the clear points of the SST frame', async () => {
    const { recall, objects } = await figures.onQuietSun(trial, sharedData());
    expect(recall).toBeGreaterThanOrEqual(0.95);
    expect(objects).toBeLessThanOrEqual(1700);
  });

  it("keeps to MURaM's strong field", async () => {
    const { onField, objects } = await figures.onMuram(trial, sharedData());
    expect(onField / objects).toBeGreaterThanOrEqual(0.9);
    expect(objects).toBeGreaterThanOrEqual(40);
  });

  it('finds the points round a sunspot, and no swarm in it', async () => {
    const { inSpot, objects } = await figures.onSunspot(trial, sharedData());
    expect(inSpot).toBeLessThanOrEqual(5);
    expect(objects).toBeGreaterThan(200);
  });

  it('finds the same objects in a rotated, flipped or multiplied frame', async () => {
    expect(await underSymmetry(trial, sharedData())).toBeGreaterThanOrEqual(0.98);
  });

  it.each([
    ['white', 0.85],
    ['restored', 0.83],
  ] as const)('finds mostly the same objects under other %s noise', async (spoiler, least) => {
    const { same } = await underNoise(trial, join(sharedData(), figures.QUIET_SUN), figures.SST_KM, spoiler);
    expect(same).toBeGreaterThanOrEqual(least);
  });
});
