import { readFileSync, rmSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectSameResults, mbptrack, refusal, start, succeeding } from '../support/command.js';
import { pipelineWithHook, quickRun, writeSeries, writeText } from '../support/series.js';
import { temporaryFolder } from '../support/temporary.js';

const at = temporaryFolder();
// Only the private Slurm of .ci/with-slurm: never a cluster that this machine happens to belong to.
const hasTestSlurm = Boolean(process.env.MBPTRACK_TEST_SLURM);
if (!hasTestSlurm) console.info('Skipping the Slurm tests: run them under .ci/with-slurm.');

describe.runIf(hasTestSlurm)('submit', () => {
  const awkward = `it's 100%j "odd" $HOME;`;
  const data = at(`data ${awkward}`);

  beforeAll(() => quickRun(writeSeries(data), at('local')));

  it.each([awkward, 'back\\slash %a'])("gives a local run's bytes in a folder named %s", async (name) => {
    const slurm = ['--partition', 'main', '--account', 'sun', '--time', '5', '--mem', '1G'];
    const { stdout } = await succeeding(
      mbptrack('submit', 'crockett2009-bright', data, '--out', at(name), '--shards', '3', '--wait', ...slurm),
    );
    expectSameResults(at(name), at('local'));
    const [arrayId] = /(?<=Job )\d+/.exec(stdout);
    const job = await succeeding(start('scontrol', ['show', 'job', arrayId]).ended);
    for (const setting of ['Account=sun', 'TimeLimit=00:05:00', 'MinMemoryNode=1G'])
      expect(job.stdout).toContain(setting);
  });

  it('names a failed shard, and redoes only that one', async () => {
    const [log, fault] = [at('frames.log'), writeText(at('fault'), '')];
    const code = `if (frame.index === 4 && fs.existsSync(${JSON.stringify(fault)})) throw new Error('bad node');
      fs.appendFileSync(${JSON.stringify(log)}, frame.index + ' ')`;
    const out = at(`retried ${awkward}`);
    const words = [
      'submit',
      pipelineWithHook(at(), 'flaky', code),
      data,
      '--out',
      out,
      '--shards',
      '3',
      '--wait',
      '--no-report',
    ];
    expect(await refusal(mbptrack(...words))).toMatch(
      /1 of 3 shards.*\n {2}shard 1 \(frames 4 to 7\): .*bad node/,
    );
    expect(readFileSync(`${out}/.mbptrack-work/shard-1.log`, 'utf8')).toContain('bad node');
    for (const path of [log, fault]) rmSync(path);
    await succeeding(mbptrack(...words));
    expect(readFileSync(log, 'utf8')).toBe('4 5 6 7 ');
    expectSameResults(out, at('local'));
  });

  it("passes on Slurm's refusal", async () => {
    const words = [
      'submit',
      'crockett2009',
      data,
      '--out',
      at('refused'),
      '--shards',
      '2',
      '--partition',
      'absent',
    ];
    expect(await refusal(mbptrack(...words))).toMatch(/sbatch failed: .*partition/);
  });
});
