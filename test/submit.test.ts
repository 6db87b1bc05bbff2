// How submit talks to Slurm, against stand-ins for its commands. test/system/slurm.test.ts has the real one.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { merge, shard, submit, survey } from '@mbptrack/api';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { expectSameResults } from './support/command.js';
import { intensities, quickRun, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();

/** Puts only these scripts on the PATH. Each logs its words first. */
function standIn(scripts) {
  rmSync(at('bin'), { recursive: true, force: true });
  mkdirSync(at('bin'));
  for (const [name, body] of Object.entries(scripts))
    writeFileSync(at('bin', name), `#!/bin/sh\necho "${name} $*" >> '${at('bin/log')}'\n${body}\n`, {
      mode: 0o755,
    });
  vi.stubEnv('PATH', at('bin'));
}

const callsOf = (name) =>
  readFileSync(at('bin/log'), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith(name));
const send = (out, options) =>
  submit({ pipeline: 'crockett2009', inputs: at('data'), out: at(out), shards: 2, ...options });
const ON_NORTH2 = 'case "$*" in *--array*) echo "41;north2";; *) echo "42;north2";; esac';

beforeAll(() => void writeSeries(at('data'), intensities().slice(0, 3)));
afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(process.platform === 'win32')('submit', () => {
  it("keeps to the cluster that sbatch names, whatever the user's squeue defaults", async () => {
    const squeue =
      'echo "CLUSTER: north2"; case "$*" in *--clusters=north2*) [ -n "$SQUEUE_STATES" ] || echo 41_0;; esac';
    standIn({ sbatch: ON_NORTH2, squeue });
    vi.stubEnv('SQUEUE_STATES', 'FAILED');
    expect(await send('north')).toMatchObject({ jobIds: ['41', '42'], cluster: 'north2' });
    expect(callsOf('sbatch')[1]).toContain('--clusters=north2 --dependency=afterok:41 ');
    await expect(send('north')).rejects.toThrow('scancel --clusters=north2 41 42');
    expect(callsOf('squeue')[0]).toMatch(/--jobs=41,42$/);

    standIn({ sbatch: ON_NORTH2, squeue: 'echo "CLUSTER: north2"' });
    await expect(send('north', { wait: true })).rejects.toThrow('2 of 2 shards did not finish');
  });

  it('cancels the array on its cluster when the merge is refused', async () => {
    const sbatch = 'case "$*" in *--array*) echo "41;north2";; *) echo no room >&2; exit 1;; esac';
    standIn({ sbatch, scancel: '[ -z "$SCANCEL_STATE" ]' });
    vi.stubEnv('SCANCEL_STATE', 'RUNNING');
    await expect(send('cancelled')).rejects.toThrow('sbatch failed: no room');
    expect(callsOf('scancel')).toEqual(['scancel --clusters=north2 41']);
  });

  it("leaves surveys of the whole series to the nodes, and gives a local run's bytes", async () => {
    const pipeline = writeText(
      at('surveyed.yaml'),
      `extends: crockett2009-bright
stages:
  sharp: { uses: skip-blurred, in: { image: image } }
  aligned: { uses: dejitter, in: { image: sharp } }
  lanes: { in: { image: aligned } }`,
    );
    const inputs = writeSeries(at('longer'), intensities().slice(0, 8));
    const [out, steps] = [at('surveyed'), []];
    const onProgress = ({ step }) => steps.push(step);
    const again = () => send('surveyed', { pipeline, inputs, report: false, onProgress, wait: true });
    standIn({ sbatch: 'echo $$', squeue: '' });
    await expect(again()).rejects.toThrow('2 of 2 shards did not finish');
    expect(steps.filter((step) => step.startsWith('survey'))).toEqual([]);
    const names = () => callsOf('sbatch').map((call) => /job-name=mbptrack-(\w+)/.exec(call)[1]);
    expect(names()).toEqual(['survey', 'gather', 'survey', 'gather', 'shard', 'merge']);
    for (const call of callsOf('sbatch').slice(1)) expect(call).toContain('--dependency=afterok:');
    await expect(shard({ out, index: 0 })).rejects.toThrow('surveys');

    await survey({ out, index: 1, workers: 1 });
    await expect(survey({ out })).rejects.toThrow('shard 0 (frames 0 to 3)');
    await survey({ out, index: 0, workers: 1 });
    await survey({ out, workers: 1 });
    standIn({ sbatch: 'echo $$', squeue: '' });
    await expect(again()).rejects.toThrow('did not finish');
    expect(names()).toEqual(['survey', 'gather', 'shard', 'merge']);

    for (const index of [0, 1, undefined]) await survey({ out, index, workers: 1 });
    for (const index of [0, 1]) await shard({ out, index, workers: 1 });
    await merge({ out });
    await quickRun(inputs, at('local'), { pipeline });
    expectSameResults(out, at('local'));
  });

  it('names MaxArraySize, and then accepts fewer shards', async () => {
    const refusal =
      'echo "sbatch: error: Batch job submission failed: Invalid job array specification" >&2; exit 1';
    standIn({ sbatch: `case "$*" in *--array=0-2*) ${refusal};; *) echo 7;; esac` });
    await expect(send('many', { shards: 3 })).rejects.toThrow(/MaxArraySize.*Lower --shards/);
    expect(await send('many')).toMatchObject({ shards: 2, cluster: undefined });
  });
});
