// Times whole processes side by side; docs/performance.md lists what it needs.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openRun } from '@mbptrack/api';
import { measureLinking } from './linking.js';
import { linkFrames, loadScene, writeFrames } from './speed-data.js';

const FRAMES = 300;
const LONG_FRAMES = 3000;
const LARGE = { side: 4096, distinct: 10, frames: 40 };
const REPEATS = 3;
const SAMPLING = ['--scale', '43km', '--cadence', '9s'];
const PIPELINES = ['crockett2009', 'berger1995', 'recommended'];

const fromRoot = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'mbptrack-bench-'));
process
  .on('exit', () => rmSync(scratch, { recursive: true, force: true }))
  .on('SIGINT', () => process.exit(130));

interface Timing {
  readonly seconds: number;
  readonly peakMb: number;
  readonly stdout: string;
}

interface Series {
  readonly folder: string;
  readonly frames: number;
  readonly side: number;
}

function timed(words: readonly string[], env = process.env): Timing {
  const record = join(scratch, 'time');
  const { status, stdout, stderr, error } = spawnSync(
    '/usr/bin/time',
    ['-o', record, '-f', '%e %M', ...words],
    { encoding: 'utf8', env },
  );
  if (status !== 0) throw new Error(`${words.join(' ')} failed: ${error?.message ?? stderr}`);
  const [seconds, peakKb] = readFileSync(record, 'utf8').split(' ').map(Number);
  return { seconds, peakMb: (peakKb * 1024) / 1e6, stdout };
}

/** The run with the median time, and the highest peak of memory among all. */
function typical<Result extends Timing>(repeats: number, once: () => Result): Result {
  const all = Array.from({ length: repeats }, once).sort((a, b) => a.seconds - b.seconds);
  return { ...all[repeats >> 1], peakMb: Math.max(...all.map(({ peakMb }) => peakMb)) };
}

function peer(name: string, { folder }: Series): Timing {
  // These two, where set, hold NumPy to an old processor's instructions.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return timed(
    ['/usr/bin/python3', '-B', fromRoot('bench/peers.py'), name, fromRoot('../shared/baseline'), folder],
    env,
  );
}

function ours(
  pipeline: string,
  { folder }: Series,
  workers: number,
  report = false,
): Timing & { stagesS: Record<string, number> } {
  const out = join(scratch, 'run');
  rmSync(out, { recursive: true, force: true });
  const flags = [...SAMPLING, '--workers', `${workers}`, '--out', out, ...(report ? [] : ['--no-report'])];
  const timing = timed([process.execPath, fromRoot('bin/run.js'), 'run', pipeline, folder, ...flags]);
  return { ...timing, stagesS: openRun(out).record.timings.stagesS };
}

/** The seconds a frame that one shard, on one core, and then the merge take. */
function sharded(pipeline: string, { folder, frames }: Series): number[] {
  const out = join(scratch, 'sharded');
  const command = (...words: string[]): Timing => timed([process.execPath, fromRoot('bin/run.js'), ...words]);
  command('plan', pipeline, folder, ...SAMPLING, '--shards', '1', '--out', out, '--no-report', '--force');
  const steps = [
    command('shard', out, '--index', '0', '--workers', '1'),
    command('merge', out, '--workers', '2'),
  ];
  return steps.map(({ seconds }) => seconds / frames);
}

const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);
const msPerMpx = (seconds: number, { frames, side }: Series): number =>
  (1000 * seconds) / frames / (side / 1024) ** 2;

const scene = await loadScene(fromRoot('../shared/data/sst/quiet-sun.fits'));
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, on ${scene.name}\n`);
const standard = {
  folder: writeFrames(join(scratch, 'standard'), scene, 1024, FRAMES),
  frames: FRAMES,
  side: 1024,
};
const long = {
  folder: linkFrames(join(scratch, 'long'), standard.folder, FRAMES, LONG_FRAMES),
  frames: LONG_FRAMES,
  side: 1024,
};
const distinct = writeFrames(join(scratch, 'distinct'), scene, LARGE.side, LARGE.distinct);
const large = {
  ...LARGE,
  folder: linkFrames(join(scratch, 'large'), distinct, LARGE.distinct, LARGE.frames),
};
// Otherwise the first runs share the disk with the writing of their own data.
spawnSync('sync');

const baseline = existsSync(fromRoot('../shared/baseline')) ? peer('numpy', standard) : undefined;
const show = (name: string, series: Series, { seconds, peakMb }: Timing): void => {
  const pace = msPerMpx(seconds, series);
  const gain = baseline ? `${(msPerMpx(Number(baseline.stdout), standard) / pace).toFixed(1)}×` : '';
  row(
    name,
    `${series.frames} × ${series.side}²`,
    seconds.toFixed(1),
    pace.toFixed(1),
    gain,
    peakMb.toFixed(0),
  );
};
row('Run', 'Frames', 'Seconds', 'ms per 1024²', "Against NumPy's detection", 'Peak MB');
row(...Array<string>(6).fill('---'));
for (const [name, timing] of [
  ['NumPy baseline', baseline],
  ['sep', peer('sep', standard)],
] as const) {
  if (!timing) continue;
  show(`${name}, detection alone`, standard, { ...timing, seconds: Number(timing.stdout) });
  show(`${name}, whole process`, standard, timing);
}
const breakdowns = PIPELINES.map((pipeline) => {
  const alone = typical(REPEATS, () => ours(pipeline, standard, 1));
  show(`\`${pipeline}\`, 1 worker`, standard, alone);
  show(
    `\`${pipeline}\`, 2 workers`,
    standard,
    typical(REPEATS, () => ours(pipeline, standard, 2)),
  );
  show(
    'the same with the report',
    standard,
    typical(REPEATS, () => ours(pipeline, standard, 2, true)),
  );
  show('the same, longer, with the report', long, ours(pipeline, long, 2, true));
  show('the same, larger, no report', large, ours(pipeline, large, 2));
  return Object.entries(alone.stagesS).map(
    ([step, seconds]) => `${step} ${msPerMpx(seconds, standard).toFixed(1)}`,
  );
});

console.log();
row('Pipeline', 'ms a frame by stage, with 1 worker');
row('---', '---');
PIPELINES.forEach((pipeline, i) => row(`\`${pipeline}\``, breakdowns[i].join(', ')));

console.log();
for (const name of readdirSync(distinct)) {
  timed(['fpack', '-O', join(scratch, 'packed'), join(distinct, name)]);
  renameSync(join(scratch, 'packed'), join(distinct, name));
}
const packed = {
  ...LARGE,
  folder: linkFrames(join(scratch, 'rice'), distinct, LARGE.distinct, LARGE.frames),
};
row(`Seconds a frame, Rice-compressed ${LARGE.side}²`, '`shard`, 1 worker', '`merge`, 2 workers');
row('---', '---', '---');
for (const pipeline of PIPELINES)
  row(`\`${pipeline}\``, ...sharded(pipeline, packed).map((seconds) => seconds.toFixed(2)));

console.log();
row('Tracker', 'ms a frame, 10,000 points', '100,000 points', 'Ratio');
row(...Array<string>(4).fill('---'));
for (const { tracker, smallMs, largeMs, ratio } of measureLinking()) {
  row(`\`${tracker}\``, smallMs.toFixed(1), largeMs.toFixed(1), ratio.toFixed(1));
}
