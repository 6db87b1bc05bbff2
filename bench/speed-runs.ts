// Runs and times whole processes.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openRun } from '@mbptrack/api';
import { median } from '@mbptrack/kernels';

const SAMPLING = ['--scale', '43km', '--cadence', '9s'];
const OUT = 'run';

export const fromRoot = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'mbptrack-bench-'));
process
  .on('exit', () => rmSync(scratch, { recursive: true, force: true }))
  .on('SIGINT', () => process.exit(130));

export interface Timing {
  readonly seconds: number;
  /** User and system time, of all threads. */
  readonly cpuSeconds: number;
  readonly peakMb: number;
  readonly stdout: string;
  /** Only a run of mbptrack reports the seconds spent in each stage. */
  readonly stagesS?: Readonly<Record<string, number>>;
}

export interface Series {
  readonly folder: string;
  readonly frames: number;
  readonly side: number;
}

export function timed(words: readonly string[], env = process.env): Timing {
  const record = join(scratch, 'time');
  const { status, stdout, stderr, error } = spawnSync(
    '/usr/bin/time',
    ['-o', record, '-f', '%e %U %S %M', ...words],
    { encoding: 'utf8', env },
  );
  if (status !== 0) throw new Error(`${words.join(' ')} failed: ${error?.message ?? stderr}`);
  const [seconds, user, system, peakKb] = readFileSync(record, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMb: (peakKb * 1024) / 1e6, stdout };
}

export function peer(name: string, { folder }: Series): Timing {
  // These two, where set, hold NumPy to an old processor's instructions.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return timed(
    ['/usr/bin/python3', '-B', fromRoot('bench/peers.py'), name, fromRoot('../shared/baseline'), folder],
    env,
  );
}

export const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

export function header(...names: string[]): void {
  console.log();
  row(...names);
  row(...names.map(() => '---'));
}

/** The median of a ratio over the rounds, and its range. */
export function ratioText(ratios: readonly number[], decimals = 1): string {
  const [middle, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
    ratio.toFixed(decimals),
  );
  return ratios.length > 1 ? `${middle}× (${least}–${most})` : `${middle}×`;
}

/** Times a command that writes a run folder. `root` is the installation to run. */
function timeCommand(words: readonly string[], root: string): Timing {
  rmSync(join(scratch, OUT), { recursive: true, force: true });
  return timed([
    process.execPath,
    join(root, 'bin/run.js'),
    ...words,
    ...SAMPLING,
    '--out',
    join(scratch, OUT),
  ]);
}

export function timeRun(
  pipeline: string,
  { folder }: Series,
  workers: number,
  report = false,
  root = fromRoot(''),
): Timing {
  const timing = timeCommand(
    ['run', pipeline, folder, '--workers', `${workers}`, ...(report ? [] : ['--no-report'])],
    root,
  );
  return { ...timing, stagesS: openRun(join(scratch, OUT)).record.timings.stagesS };
}

export const timeLink = (table: string, root = fromRoot('')): Timing =>
  timeCommand(['link', table, '--no-report'], root);

/** Times one shard of the whole series, on one core. Its merge may then be timed any number of times. */
export function sharded(
  pipeline: string,
  { folder }: Series,
  root = fromRoot(''),
): { shard: Timing; merge: () => Timing } {
  const [out, saved] = [join(scratch, OUT), mkdtempSync(join(scratch, 'shard-'))];
  const command = (...words: string[]): Timing =>
    timed([process.execPath, join(root, 'bin/run.js'), ...words]);
  timeCommand(['plan', pipeline, folder, '--shards', '1', '--no-report'], root);
  const shard = command('shard', out, '--index', '0', '--workers', '1');
  cpSync(out, saved, { recursive: true });
  const merge = (): Timing => {
    rmSync(out, { recursive: true, force: true });
    cpSync(saved, out, { recursive: true });
    return command('merge', out, '--workers', '2');
  };
  return { shard, merge };
}
