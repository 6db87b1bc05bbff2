import { existsSync, readFileSync, rmSync } from 'node:fs';
import { compare, completeness, openRun } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { frames, quickRun, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const read = (...path) => JSON.parse(readFileSync(at(...path), 'utf8'));
const test = (name, options) => completeness({ run: at(name), workers: 1, points: 40, ...options });

beforeAll(() => {
  writeSeries(at('frames'));
  writeSeries(
    at('bz'),
    frames().map(({ magnetogram }) => magnetogram),
    { unit: 'G' },
  );
});

describe('completeness', () => {
  it("recovers the bright points and not the faint, and joins the run's own files", async () => {
    await quickRun(at('frames'), at('run'), { pipeline: 'berger1995', frames: '2:' });
    const detections = readFileSync(at('run', 'detections.csv'), 'utf8');
    const result = await test('run');
    const share = (keep) => {
      const sum = (valueOf) => result.byPeak.filter(keep).reduce((total, bin) => total + valueOf(bin), 0);
      return sum((bin) => bin.injected * bin.share) / sum((bin) => bin.injected);
    };
    expect(share(({ to }) => to <= 1.1)).toBeLessThan(0.3);
    expect(share(({ from }) => from >= 1.3)).toBeGreaterThan(0.7);
    expect(result.falseShare.source).toBe('classifier');
    expect(read('run', 'completeness.json')).toEqual(result);
    expect(openRun(at('run')).record.files).toContain('completeness.json');
    expect(readFileSync(at('run', 'detections.csv'), 'utf8')).toBe(detections);
    await quickRun(at('frames'), at('run'), { frames: '0', force: true });
    expect(existsSync(at('run', 'completeness.json'))).toBe(false);
  });

  it('follows a run, and takes the false share from the best source', async () => {
    const { completeness: result, record } = await quickRun(at('frames'), at('both'), {
      pipeline: 'recommended',
      channels: { bz: at('bz') },
      completeness: true,
    });
    expect(record.files).toContain('completeness.json');
    expect(result.falseShare.source).toBe('magnetogram');
    expect(result.falseShare.value).toBeLessThan(0.15);
    expect(result.frozen.deathsPerS.value).toBeLessThan(1e-3);
    expect(result.frozen.objectsPerFrame).toBeGreaterThan(3);
    expect(result.frozen.meanSpeedKmPerS.value).toBeLessThan(
      openRun(at('both')).summary.speed.meanKmPerS.value / 2,
    );

    // A review that keeps two detections in three.
    const kept = [...openRun(at('both')).rows('detections')].filter((_, row) => row % 3 > 0);
    const reviewed = writeText(
      at('reviewed.csv'),
      ['frame,x,y', ...kept.map(({ frame, x, y }) => [frame, x, y].join())].join('\n'),
    );
    const { falseShare } = await test('both', { reviewed, points: 20 });
    expect(falseShare.source).toBe('reviewed part');
    expect(falseShare.value).toBeCloseTo(1 / 3, 1);
  });

  it('tests a magnetogram pipeline against the noise', async () => {
    await quickRun(at('bz'), at('signed'), { pipeline: 'magnetogram', frames: ':4' });
    const { peakUnit, overall } = await test('signed', { points: 15 });
    expect(peakUnit).toBe('noise sigma');
    expect(overall.share).toBeGreaterThan(0.4);
  });

  it('gives compared pipelines the same points, in the area that each searches and in its channels', async () => {
    const cropped = writeText(
      at('cropped.yaml'),
      `name: cropped
extends: berger1995
stages:
  crop: { uses: crop, in: { image: image }, with: { x: 50 px } }
  blobs: { in: { image: crop } }
`,
    );
    const pipelines = ['berger1995', cropped, 'strong-field'];
    const data = { inputs: at('frames'), channels: { bz: at('bz') }, frames: ':5', workers: 1 };
    const { runs } = await compare({ ...data, pipelines, out: at('cmp'), report: false, completeness: true });
    const [whole, part, onField] = runs.map(({ directory }) => read('cmp', directory, 'completeness.json'));
    expect(runs[0].completeness.recovered.value).toBe(whole.overall.share);
    expect(part.overall.injected / whole.overall.injected).toBeCloseTo(0.6, 0.5);
    // Fifteen tracks leave the fitted population open, so the shares are compared without its weights.
    const shareOf = ({ overall }) => overall.recovered / overall.injected;
    expect(shareOf(part)).toBeCloseTo(shareOf(whole), 0.5);
    expect(onField.overall.injected).toBe(whole.overall.injected);
    expect(shareOf(onField)).toBeGreaterThan(shareOf(whole));
  });

  it('says what is wrong, and leaves nothing behind', async () => {
    await expect(test('nowhere')).rejects.toThrow('no run.json');
    expect(existsSync(at('nowhere'))).toBe(false);
    await quickRun(writeSeries(at('moved')), at('orphan'), { frames: '0' });
    await expect(test('orphan', { points: 0 })).rejects.toThrow('--points');
    await expect(test('orphan', { minHeight: 50 })).rejects.toThrow('--min-height');
    rmSync(at('moved'), { recursive: true });
    await expect(test('orphan')).rejects.toThrow(/has no images.*has moved/);
    writeText(at('orphan', 'completeness.json'), 'mine');
    await expect(test('orphan')).rejects.toThrow('is in the way');
  });
});
