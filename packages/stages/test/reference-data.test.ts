import { run, score } from '@mbptrack/api';
import { expect, it } from 'vitest';
import { rowsOf, writeText } from '../../../test/support/series.js';
import { describeWithSharedData, sharedData } from '../../../test/support/shared-data.js';
import { temporaryFolder } from '../../../test/support/temporary.js';

const at = temporaryFolder();
let runs = 0;

async function runOn(pipeline, file, options = {}) {
  const out = at(`run${runs++}`);
  await run({ pipeline, inputs: sharedData(file), out, report: false, workers: 1, ...options });
  return out;
}

describeWithSharedData('detectors on real and simulated data', () => {
  it.each(['berger1995', 'mlt4'])('%s finds the clear SST points among few objects', async (pipeline) => {
    const out = await runOn(pipeline, 'sst/quiet-sun.fits', { scale: '43km' });
    const { coverage } = await score({ run: out, truth: sharedData('sst/quiet-sun-clear-points.csv') });
    expect(coverage.recall).toBeGreaterThan(0.95);
    expect(rowsOf(out).length).toBeLessThan(500);
  });

  it('mask-spots masks the sunspot and spares quiet Sun', async () => {
    const pipeline = writeText(
      at('masked.yaml'),
      'extends: berger1995\nstages:\n  quiet: { uses: mask-spots, in: { image: image } }\n  blobs: { in: { image: quiet } }',
    );
    const detections = rowsOf(await runOn(pipeline, 'sst/sunspot.fits', { scale: '43km' }));
    expect(detections.length).toBeGreaterThan(200);
    expect(detections.filter(({ x, y }) => Math.hypot(x - 555, y - 440) < 200)).toEqual([]);
    const quiet = await runOn(pipeline, 'muram/quiet-granulation.fits', { scale: '48km' });
    expect(rowsOf(quiet, 'frames')[0].spot_fraction).toBe(0);
  });

  it('magnetogram agrees with SWAMIS on the GST series', async () => {
    const out = await runOn('magnetogram', 'gst-magnetograms/series', { frames: '10:16' });
    const { mask } = await score({ run: out, truth: sharedData('gst-magnetograms/swamis-masks.fits.gz') });
    expect(mask.precision).toBeGreaterThan(0.98);
    expect(mask.iou).toBeGreaterThan(0.65);
  });

  it.each([
    ['magnetogram', 'hmi'],
    ['magnetogram', 'muram/bz_100G.fits'],
    ['crockett2009-magnetogram', 'muram/bz_100G.fits'],
  ])('%s gives fluxes of both signs on %s', async (pipeline, file) => {
    const detections = rowsOf(await runOn(pipeline, file));
    expect(new Set(detections.map(({ polarity }) => polarity))).toEqual(new Set([1, -1]));
    for (const { flux_Mx, mean_G, area_km2, polarity } of detections) {
      expect(Math.sign(flux_Mx)).toBe(polarity);
      expect(flux_Mx / (mean_G * area_km2 * 1e10)).toBeCloseTo(1, 2);
    }
  });
});
