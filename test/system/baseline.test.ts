import { expect, it } from 'vitest';
import { start, succeeding } from '../support/command.js';
import { quickRun } from '../support/series.js';
import { describeWithSharedData, SHARED, sharedData } from '../support/shared-data.js';
import { temporaryFolder } from '../support/temporary.js';

const at = temporaryFolder();

const OVERLAP = `
import sys
sys.path.insert(0, sys.argv[1])
from astropy.io import fits
from paper_numpy import detect
theirs = detect(fits.getdata(sys.argv[2]).astype(float), float(sys.argv[3]), 0.03)
ours = fits.getdata(sys.argv[4], 1)[0] > 0
print((ours & theirs).sum() / (ours | theirs).sum())
`;

describeWithSharedData('the masks against an independent NumPy version', () => {
  const pipelines = { crockett2009: -0.8, 'crockett2009-bright': 0.8 };
  const cases = ['sst/quiet-sun.fits', 'sst/sunspot.fits'].flatMap((file) =>
    Object.keys(pipelines).map((name) => [name, file]),
  );

  it.each(cases)('%s on %s', async (pipeline, file) => {
    await quickRun(sharedData(file), at('run'), {
      pipeline,
      set: { 'gradient.threshold': 0.03 },
      force: true,
    });
    const words = [
      `${SHARED}/baseline`,
      sharedData(file),
      `${pipelines[pipeline]}`,
      at('run', 'labels.fits'),
    ];
    const { stdout } = await succeeding(start('/usr/bin/python3', ['-B', '-c', OVERLAP, ...words]).ended);
    expect(Number(stdout)).toBeGreaterThanOrEqual(0.999);
  });
});
