import { existsSync, readFileSync } from 'node:fs';
import { compare, report, score, simulate, tune, validate } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectSameResults, mbptrack, succeeding } from './support/command.js';
import { pipelineWithHook, quickRun, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const [inputs, truth] = [at('sim'), at('sim', 'truth.csv')];
const settings = { seed: 3, width: 192, frames: 8 };

beforeAll(() => simulate({ out: inputs, ...settings }));

describe('simulate', () => {
  it('gives the same files for the same seed, and channels that pair with the frames', async () => {
    await simulate({ out: at('twin'), ...settings });
    for (const file of ['frame_007.fits', 'truth.csv', 'dopplergram/frame_003.fits']) {
      expect(readFileSync(at('twin', file)).equals(readFileSync(at('sim', file)))).toBe(true);
    }
    const channels = { bz: at('sim', 'magnetogram'), v: at('sim', 'dopplergram') };
    const { record } = await quickRun(inputs, at('channels'), { channels });
    expect(record.columns.detections.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['bz_flux_Mx', 'v_mean_km_s']),
    );
    expect(record).toMatchObject({
      frameCount: 8,
      scaleKm: { value: 45 },
      cadenceS: { value: 9 },
      warnings: [],
    });
  });
});

describe('compare', () => {
  it('gives each pipeline the results and the score of a run of its own', async () => {
    const words = [
      '-p',
      'crockett2009-bright',
      '-p',
      'berger1995',
      inputs,
      '--truth',
      truth,
      '--out',
      at('cmp'),
      '--no-report',
    ];
    const { stdout } = await succeeding(mbptrack('compare', ...words));
    const { runs, agreement } = JSON.parse(readFileSync(at('cmp', 'compare.json'), 'utf8'));
    for (const { name, score: scored } of runs) {
      await quickRun(inputs, at(name), { pipeline: name });
      expectSameResults(at('cmp', name), at(name));
      expect(await score({ run: at(name), truth })).toEqual(scored);
      expect(stdout).toContain(scored.points.f1.toFixed(3));
    }
    expect(agreement[0].matched + agreement[0].onlyA).toBe(runs[0].detections);
    expect(
      (await score({ run: at('berger1995'), truth: at('sim', 'truth-labels') })).mask.precision,
    ).toBeGreaterThan(0.5);
    expect(existsSync(await report({ run: at('cmp') }))).toBe(true);
  });

  it('computes a shared stage once, and keeps pipelines of one name apart', async () => {
    const first = pipelineWithHook(
      at(),
      'counted',
      `fs.appendFileSync(${JSON.stringify(at('calls'))}, frame.index + ' ')`,
    );
    const second = writeText(
      at('other.yaml'),
      'name: counted\nextends: ./counted.yaml\nstages: { lanes: { with: { cut: 0 } } }',
    );
    const { runs } = await compare({
      pipelines: [first, second],
      inputs,
      out: at('shared'),
      report: false,
      workers: 1,
    });
    expect(runs.map(({ directory }) => directory)).toEqual(['counted', 'counted-2']);
    expect(runs[0].detections).not.toBe(runs[1].detections);
    // Each pipeline's set-up surveys a few frames and takes the first; then comes one pass for both.
    expect(readFileSync(at('calls'), 'utf8')).toBe(`${'0 1 3 4 6 0 '.repeat(2)}0 1 2 3 4 5 6 7 `);
  });

  it('refuses the truth of other data before it runs', async () => {
    const elsewhere = writeText(at('elsewhere.csv'), 'frame,x,y\n0,900,900\n');
    await expect(compare({ pipelines: ['mlt4'], inputs, truth: elsewhere, out: at('no') })).rejects.toThrow(
      'elsewhere.csv has no point',
    );
  });
});

describe('tune', () => {
  const options = {
    pipeline: 'crockett2009',
    inputs,
    truth,
    vary: { 'lanes.cut': '-1.6:0.8:0.8' },
    workers: 1,
  };

  it('writes the best values as a pipeline that extends the original', async () => {
    const { trials, best, original, path } = await tune({
      ...options,
      set: { 'grow.passes': 0 },
      out: at('tuned.yaml'),
    });
    expect(trials.map(({ values }) => values['lanes.cut'])).toEqual([-1.6, -0.8, 0, 0.8]);
    expect(trials[1].heldOut).toBe(original.heldOut);
    expect(best.tuned).toBe(Math.max(...trials.map(({ tuned }) => tuned)));
    expect(best.heldOut).toBeGreaterThan(original.heldOut);
    expect(readFileSync(path, 'utf8')).toContain('extends: crockett2009\n');
    const { stages } = (await validate({ pipeline: path })).pipeline;
    expect([stages.lanes.with.cut, stages.grow.with.passes]).toEqual([best.values['lanes.cut'], 0]);
    await expect(tune({ ...options, out: path })).rejects.toThrow('--force');
  });

  it('checks every value before it tries one', async () => {
    await expect(tune({ ...options, vary: { 'lanes.cut': '0,9' }, out: at('no.yaml') })).rejects.toThrow(
      'out of range',
    );
    await expect(tune({ ...options, vary: { 'lanes.cut': '0:1:1e-9' }, out: at('no.yaml') })).rejects.toThrow(
      '1000 combinations',
    );
  });
});
