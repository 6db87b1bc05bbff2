import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { ROOT } from '../../../test/support/shared-data.js';
import { lock } from '../src/lock.js';
import { OutputFolder } from '../src/output-folder.js';

const at = temporaryFolder();
const deadPid = spawnSync(process.execPath, ['--version']).pid;

function leave(name, text, ageS = 0) {
  writeFileSync(at(name), text);
  utimesSync(at(name), Date.now() / 1000 - ageS, Date.now() / 1000 - ageS);
  return at(name);
}

it.each([
  ['a live process here', `${process.pid} ${hostname()}`, 9999],
  ['a process on another host', `${deadPid} elsewhere`, 60],
  ['a process in another container', `${deadPid} ${hostname()} token pid:[1]`, 60],
  ['a process that has not yet written its name', '', 0],
])('respects the lock of %s', (name, text, ageS) => {
  expect(() => lock(leave(name, text, ageS), 'It')).toThrow('It is in use by');
  expect(readFileSync(at(name), 'utf8')).toBe(text);
});

it.each([
  ['a dead process here', `${deadPid} ${hostname()}`, 0],
  ['a silent process on another host', `${process.pid} elsewhere`, 300],
  ['a process that died before it wrote', '', 60],
])('takes over the lock of %s, also when a successor died too', (name, text, ageS) => {
  leave(`${name}.next`, text, ageS);
  const held = lock(leave(name, text, ageS), 'It');
  expect(() => lock(at(name), 'It')).toThrow(`process ${process.pid}`);
  held.release();
  expect(readdirSync(at()).filter((file) => file.startsWith(name))).toEqual([]);
});

it('leaves the folder alone once another process has taken it', () => {
  const folder = new OutputFolder(at('taken'));
  leave('taken/.mbptrack-work/lock', '1 elsewhere');
  leave('taken/.mbptrack-work/staged/theirs.csv', '');
  expect(() => folder.publish()).toThrow('lost its lock');
  folder.close();
  expect(readdirSync(folder.work).sort()).toEqual(['lock', 'staged']);
  expect(existsSync(at('taken/.mbptrack-work/staged/theirs.csv'))).toBe(true);
});

it('goes to exactly one of several that start at the same instant, on a free or a stale lock', async () => {
  const [threads, rounds] = [3, 200];
  for (let round = 1; round < rounds; round += 2) leave(`race-${round}`, `${deadPid} ${hostname()}`);
  const contender = `import { workerData } from 'node:worker_threads';
    import { lock } from './packages/run-folder/src/lock.ts';
    const { arrived, won, prefix } = workerData;
    for (let round = 0; round < ${rounds}; round++) {
      Atomics.add(arrived, round, 1);
      for (let spins = 0; Atomics.load(arrived, round) < ${threads}; spins++) if (spins > 2e4) Atomics.wait(won, ${rounds}, 0, 0.1);
      try { lock(prefix + round, 'It'); Atomics.add(won, round, 1); } catch (error) { if (!/in use/.test(error.message)) throw error; }
    }`;
  const alias = { '@mbptrack/core': './packages/core/src/errors.ts' };
  const [{ text }] = buildSync({
    stdin: { contents: contender, resolveDir: ROOT },
    absWorkingDir: ROOT,
    alias,
    bundle: true,
    platform: 'node',
    write: false,
  }).outputFiles;
  const [arrived, won] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4 * (rounds + 1))));
  const workerData = { arrived, won, prefix: at('race-') };
  await Promise.all(
    Array.from(
      { length: threads },
      () =>
        new Promise((resolve, reject) =>
          new Worker(text, { eval: true, workerData }).on('error', reject).on('exit', resolve),
        ),
    ),
  );
  expect([...won.subarray(0, rounds)].filter((winners) => winners !== 1)).toEqual([]);
});
