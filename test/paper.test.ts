import { openRun, score } from '@mbptrack/api';
import { expect, it } from 'vitest';
import { quickRun, rowsOf } from './support/series.js';
import { describeWithSharedData, sharedData } from './support/shared-data.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

describeWithSharedData("the paper's method on the SST frame", () => {
  const [frame, truth] = [sharedData('sst/quiet-sun.fits'), sharedData('sst/quiet-sun-clear-points.csv')];

  it.each([
    ['crockett2009', 30, 459, 10],
    ['crockett2009-bright', 249, 5934, 118],
  ])('%s finds %d objects of %d pixels, and %d clear points', async (pipeline, objects, pixels, clear) => {
    await quickRun(frame, at(pipeline), { pipeline, scale: '43km', set: { 'gradient.threshold': 0.03 } });
    expect(rowsOf(at(pipeline))).toHaveLength(objects);
    expect(openRun(at(pipeline)).labels(0).filter(Boolean)).toHaveLength(pixels);
    expect((await score({ run: at(pipeline), truth })).coverage.covered).toBe(clear);
  });

  it('takes its threshold from picked points', async () => {
    const { record } = await quickRun(frame, at('picked'), {
      scale: '43km',
      set: { 'gradient.reference': truth },
    });
    const { threshold, median, sigma, points } = record.calibrated.gradient;
    expect(points).toBe(157);
    expect(threshold).toBeCloseTo(median - 0.5 * sigma, 12);
    const { found, thresholdForAll } = record.calibrated.gradient;
    const warning = record.warnings.find((text) =>
      text.includes(`${found} of the 157 picked points are found`),
    );
    const [, kept] = new RegExp(`To keep (\\d+),.* threshold to ${thresholdForAll} `).exec(warning);
    await quickRun(frame, at('offered'), { scale: '43km', set: { 'gradient.threshold': thresholdForAll } });
    // Growing may bring an outline near a few more picks.
    for (const [run, promised] of [
      ['picked', found],
      ['offered', Number(kept)],
    ]) {
      const { covered } = (await score({ run: at(run), truth })).coverage;
      expect(covered).toBeGreaterThanOrEqual(promised);
      expect(covered).toBeLessThan(1.1 * promised);
    }
  });
});
