import { existsSync, readdirSync, readFileSync, rmSync, truncateSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openRun } from '@mbptrack/api';
import { beforeAll, describe, expect, it } from 'vitest';
import { BIN, expectSameResults, mbptrack, refusal, start, succeeding } from './support/command.js';
import { intensities, pipelineWithHook, quickRun, rowsOf, writeSeries, writeText } from './support/series.js';
import { temporaryFolder } from './support/temporary.js';

const at = temporaryFolder();
const visible = (directory) =>
  existsSync(directory) ? readdirSync(directory).filter((name) => name[0] !== '.') : [];

beforeAll(async () => {
  writeSeries(at('data'));
  await quickRun(at('data'), at('sound'));
});

describe('a fault', () => {
  it('in a file names it, and --skip-bad records the frame', async () => {
    const images = intensities();
    images[8] = images[8].slice(0, 64 * 64);
    truncateSync(`${writeSeries(at('bad'), images)}/f4.fits`, 9000);
    expect(await refusal(mbptrack('run', 'crockett2009', at('bad'), '--out', at('bad-run')))).toMatch(
      /f4.fits.*--skip-bad/s,
    );
    expect(existsSync(at('bad-run'))).toBe(false);
    await quickRun(at('bad'), at('bad-run'), { skipBad: true });
    const unreadable = rowsOf(at('bad-run'), 'frames').filter(({ status }) => status === 'unreadable');
    expect(unreadable.map(({ frame }) => frame)).toEqual([4, 8]);
    expect(unreadable[1].note).toContain('64 × 64');
  });

  it.each([
    [
      'throws',
      'throw new Error("no luck")',
      /Stage "hook" failed on frame 7 \(.*f7.fits\): no luck.*throws.mjs:4/,
    ],
    ['exits', 'process.exit(3)', /worker thread died/],
    ['returns', 'return image.data', /must return a 128 × 128 image/],
  ])(
    'in a plugin that %s leaves the earlier results whole, even with --force',
    async (name, code, message) => {
      await quickRun(at('data'), at(name));
      const pipeline = pipelineWithHook(at(), name, `if (frame.index === 7) { ${code} }`);
      expect(await refusal(mbptrack('run', pipeline, at('data'), '--out', at(name), '--force'))).toMatch(
        message,
      );
      expectSameResults(at(name), at('sound'));
      expect(openRun(at(name)).record.pipeline.name).toBe('crockett2009-bright');
    },
  );

  it('does not stand in the way of the corrected command', async () => {
    const pipeline = pipelineWithHook(at(), 'late', 'if (frame.index === 7) throw new Error("late")');
    await expect(quickRun(at('data'), at('retry'), { pipeline })).rejects.toThrow('late');
    expect(visible(at('retry'))).toEqual([]);
    await quickRun(at('data'), at('retry'));
    expectSameResults(at('retry'), at('sound'));
  });

  it.skipIf(process.platform === 'win32')('in writing ends in one message and no results', async () => {
    const words = [
      process.execPath,
      BIN,
      'run',
      'crockett2009-bright',
      at('data'),
      '--out',
      at('full'),
      '--keep',
      'image',
    ];
    const message = await refusal(start('sh', ['-c', 'ulimit -f 400; exec "$@"', 'sh', ...words]).ended);
    expect(message).toMatch(/full.*size that the system allows/);
    expect(visible(at('full'))).toEqual([]);
  });
});

describe.skipIf(process.platform === 'win32')('--resume', () => {
  const [log, gate] = [at('frames.log'), at('gate')];
  const seen = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').map(Number) : []);
  let pipeline;

  beforeAll(() => {
    const hold = `while (frame.index === 9 && fs.existsSync(${JSON.stringify(gate)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)`;
    pipeline = pipelineWithHook(
      at(),
      'held',
      `fs.appendFileSync(${JSON.stringify(log)}, frame.index + '\\n'); ${hold}`,
    );
  });

  /** Runs until frame 9 is under way, by when at least the first seven are in the journal. */
  async function interrupt(inputs, out, signal, meanwhile) {
    rmSync(log, { force: true });
    writeText(gate, '');
    const { child, ended } = start(process.execPath, [
      BIN,
      'run',
      pipeline,
      inputs,
      '--out',
      out,
      '--workers',
      '1',
    ]);
    while (!seen().includes(9) && child.exitCode === null) await sleep(20);
    await meanwhile?.();
    child.kill(signal);
    const result = await ended;
    for (const path of [gate, log]) rmSync(path);
    return result;
  }

  it.each(['SIGINT', 'SIGKILL'])(
    'continues after %s to the same bytes, without redoing frames',
    async (signal) => {
      const { code, stderr } = await interrupt(at('data'), at(signal), signal, () =>
        expect(quickRun(at('data'), at(signal), { force: true })).rejects.toThrow(/in use by process/),
      );
      if (signal === 'SIGINT')
        expect([code, stderr]).toEqual([130, 'Interrupted. Repeat the command with --resume to continue.\n']);
      expect(visible(at(signal))).toEqual([]);
      await expect(quickRun(at('data'), at(signal), { pipeline })).rejects.toThrow('Pass --resume');
      await succeeding(mbptrack('run', pipeline, at('data'), '--out', at(signal), '--resume', '--no-report'));
      expect(Math.min(...seen())).toBeGreaterThanOrEqual(7);
      expectSameResults(at(signal), at('sound'));
      expect(existsSync(at(signal, '.mbptrack-work'))).toBe(false);
    },
  );

  it('refuses when the pipeline, the options or an input changed', async () => {
    await interrupt(writeSeries(at('own')), at('changed'), 'SIGINT');
    const resume = (options) => quickRun(at('own'), at('changed'), { pipeline, resume: true, ...options });
    await expect(resume({ set: { 'lanes.cut': 0.7 } })).rejects.toThrow('the pipeline changed');
    await expect(resume({ scale: '40km' })).rejects.toThrow('the scale changed');
    utimesSync(at('own', 'f2.fits'), 1e9, 1e9);
    await expect(resume()).rejects.toThrow('f2.fits changed');
    rmSync(at('own', 'f11.fits'));
    await expect(resume()).rejects.toThrow('list of input files changed');
  });

  it('leaves a finished run as it is', async () => {
    const before = readFileSync(at('sound', 'run.json'), 'utf8');
    await quickRun(at('data'), at('sound'), { resume: true });
    expect(readFileSync(at('sound', 'run.json'), 'utf8')).toBe(before);
    await expect(quickRun(at('data'), at('sound'), { resume: true, frames: '1:' })).rejects.toThrow(
      'Cannot resume',
    );
  });
});
