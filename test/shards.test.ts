import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { merge, plan, shard, submit } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectSameResults, mbptrack, refusal, succeeding } from './support/command.js';
import { quickRun, writeSeries } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const optionsFor = (out) => ({
  pipeline: 'crockett2009-bright',
  inputs: at('data'),
  out,
  shards: 3,
  report: false,
  workers: 1,
});

beforeAll(async () => {
  writeSeries(at('data'));
  await quickRun(at('data'), at('local'));
});

describe('plan, shard and merge', () => {
  it("give a local run's bytes, with the shards in any order", async () => {
    const { stdout } = await succeeding(
      mbptrack('plan', 'crockett2009-bright', at('data'), '--out', at('cli'), '--shards', '2'),
    );
    expect(stdout).toBe('0\n1\n');
    await succeeding(mbptrack('shard', at('cli'), '--index', '1'));
    expect(await refusal(mbptrack('merge', at('cli')))).toContain('shard 0 (frames 0 to 5)');
    await succeeding(mbptrack('shard', at('cli'), '--index', '0'));
    await succeeding(mbptrack('merge', at('cli')));
    expectSameResults(at('cli'), at('local'));
  });

  it('name a failed shard, and redo only it once its file is mended', async () => {
    const out = at('mended');
    await plan(optionsFor(out));
    const sound = readFileSync(at('data', 'f5.fits'));
    truncateSync(at('data', 'f5.fits'), 5000);
    for (const index of [0, 2]) await shard({ out, index, workers: 1 });
    await expect(shard({ out, index: 1 })).rejects.toThrow(/Shard 1 failed: .*f5.fits/);
    await expect(merge({ out })).rejects.toThrow(/shard 1 \(frames 4 to 7\): .*f5.fits/);
    writeFileSync(at('data', 'f5.fits'), sound);
    expect(await plan(optionsFor(out))).toEqual({ shards: 3, pending: [1] });
    await expect(plan({ ...optionsFor(out), set: { 'lanes.cut': 0 } })).rejects.toThrow(
      'the pipeline changed',
    );
    expect(await shard({ out, index: 1, workers: 1 })).toBe(4);

    const journal = `${out}/.mbptrack-work/shard-2.journal`;
    truncateSync(journal, readFileSync(journal).length - 1);
    await expect(merge({ out })).rejects.toThrow(/shard 2 .*damaged/);
    expect(await shard({ out, index: 2, workers: 1 })).toBe(1);
    expect((await merge({ out })).record.timings.reusedFrames).toBe(12);
    expectSameResults(out, at('local'));
    expect(readdirSync(out)).not.toContain('.mbptrack-work');
  });

  it('print the job scripts on a dry run, and write nothing', async () => {
    const slurm = { partition: 'fast', account: 'sun', time: '30', mem: '2G' };
    const { transcript } = await submit({ ...optionsFor(at('dry')), ...slurm, dryRun: true });
    expect(transcript).toContain('--partition=fast --account=sun --time=30 --mem=2G --array=0-2');
    expect(transcript).toContain('--dependency=afterok:');
    expect(existsSync(at('dry'))).toBe(false);
  });
});
