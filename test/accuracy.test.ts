import { describe, expect, it } from 'vitest';
import * as figures from '../bench/accuracy-figures.js';
import { Trial } from '../bench/accuracy-trial.js';
import { describeWithSharedData, sharedData } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const trial = new Trial('recommended', temporaryFolder()());

describe('recommended, on the simulator', () => {
  it.each([
    { scaleKm: 20, cadenceS: 9, width: 400, height: 400 },
    { scaleKm: 45, cadenceS: 1, width: 256, height: 200 },
    { scaleKm: 80, cadenceS: 30, width: 160, height: 160, contrast: 0.05, noise: 0.002 },
  ])('finds and follows the points: %o', async (options) => {
    const { f1, idf1, errorPx } = await figures.onSimulation(trial, { seed: 21, frames: 10, ...options });
    expect(f1).toBeGreaterThan(0.8);
    expect(idf1).toBeGreaterThan(0.75);
    expect(errorPx * options.scaleKm).toBeLessThan(20);
  });
});

describeWithSharedData('recommended, on the reference data', () => {
  it('tracks the injected points', async () => {
    const { f1, idf1, errorPx } = await figures.onInjected(trial, sharedData());
    expect(f1).toBeGreaterThanOrEqual(0.75);
    expect(idf1).toBeGreaterThanOrEqual(0.72);
    expect(errorPx).toBeLessThanOrEqual(0.5);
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
    expect(await figures.underSymmetry(trial, sharedData())).toBeGreaterThanOrEqual(0.98);
  });

  it('finds mostly the same objects under other noise', async () => {
    expect(await figures.underNoise(trial, sharedData())).toBeGreaterThanOrEqual(0.85);
  });
});
