// The speed benchmark; docs/performance.md lists what it needs.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { median } from '@mbptrack/kernels';
import { measureLinking } from './linking.js';
import { linkFrames, loadScene, writeFrames } from './speed-data.js';
import {
  fromRoot,
  header,
  ratioText,
  row,
  timeRun,
  peer,
  scratch,
  sharded,
  timed,
  type Series,
  type Timing,
} from './speed-runs.js';

const FRAMES = 300;
const LONG_FRAMES = 3000;
const LARGE = { side: 4096, distinct: 10, frames: 40 };
const ROUNDS = 3;
const PIPELINES = ['crockett2009', 'berger1995', 'recommended'];

interface Case {
  readonly name: string;
  readonly series: Series;
  time(): Timing;
  /** A case that is too slow to repeat is run once. */
  readonly once?: boolean;
}

const msPerMpx = (seconds: number, { frames, side }: Series): number =>
  (1000 * seconds) / frames / (side / 1024) ** 2;

const scene = await loadScene(fromRoot('../shared/data/sst/quiet-sun.fits'));
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, on ${scene.name}`);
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

const hasBaseline = existsSync(fromRoot('../shared/baseline'));
const peers = hasBaseline ? { 'NumPy baseline': 'numpy', sep: 'sep' } : { sep: 'sep' };
const cases: Case[] = [
  ...Object.entries(peers).map(([name, id]) => ({
    name,
    series: standard,
    time: () => peer(id, standard),
    once: id === 'sep',
  })),
  ...PIPELINES.flatMap((pipeline) => [
    { name: `\`${pipeline}\`, 1 worker`, series: standard, time: () => timeRun(pipeline, standard, 1) },
    { name: `\`${pipeline}\`, 2 workers`, series: standard, time: () => timeRun(pipeline, standard, 2) },
    { name: '… with the report', series: standard, time: () => timeRun(pipeline, standard, 2, true) },
    {
      name: '… longer, with the report',
      series: long,
      time: () => timeRun(pipeline, long, 2, true),
      once: true,
    },
    { name: '… larger, no report', series: large, time: () => timeRun(pipeline, large, 2) },
  ]),
  { name: '`mlt4`, 2 workers', series: standard, time: () => timeRun('mlt4', standard, 2) },
];
// A shared machine's speed drifts, so the cases take turns, and each is shown by its median.
const timings = cases.map((): Timing[] => []);
for (let round = 0; round < ROUNDS; round++) {
  console.error(`Round ${round + 1} of ${ROUNDS}`);
  cases.forEach(({ time, once }, i) => (!once || round === 1) && timings[i].push(time()));
}
const typical = timings.map((all) => all.toSorted((a, b) => a.seconds - b.seconds)[all.length >> 1]);

header('Run', 'Frames', 'Seconds', 'CPU seconds', "Speed against NumPy's detection", 'Peak MB');
cases.forEach(({ name, series, once }, i) => {
  const peakMb = Math.max(...timings[i].map((timing) => timing.peakMb));
  const show = (label: string, secondsOf: (timing: Timing) => number, cpu: string): void => {
    // Each round is compared with NumPy's time in the same round.
    const gains = timings[i].map(
      (timing, round) =>
        msPerMpx(Number(timings[0][once ? 1 : round].stdout), standard) / msPerMpx(secondsOf(timing), series),
    );
    const seconds = median(timings[i].map(secondsOf)).toFixed(1);
    row(
      label,
      `${series.frames} × ${series.side}²`,
      seconds,
      cpu,
      hasBaseline ? ratioText(gains) : '',
      peakMb.toFixed(0),
    );
  };
  if (!typical[i].stagesS) show(`${name}, detection alone`, ({ stdout }) => Number(stdout), '');
  show(name, ({ seconds }) => seconds, median(timings[i].map(({ cpuSeconds }) => cpuSeconds)).toFixed(1));
});

header('Run', 'ms a frame, by stage');
cases.forEach(({ name }, i) => {
  const steps = Object.entries(typical[i].stagesS ?? {});
  if (name.endsWith('1 worker') || name.includes('mlt4'))
    row(name, steps.map(([step, spent]) => `${step} ${msPerMpx(spent, standard).toFixed(1)}`).join(', '));
});

const single = {
  folder: linkFrames(join(scratch, 'single'), standard.folder, FRAMES, 1),
  frames: 1,
  side: 1024,
};
header('Seconds for one frame of 1024²', 'Without the report', 'With it');
for (const pipeline of PIPELINES) {
  const secondsOf = (report: boolean): number =>
    median(Array.from({ length: 5 }, () => timeRun(pipeline, single, 2, report).seconds));
  row(`\`${pipeline}\``, secondsOf(false).toFixed(2), secondsOf(true).toFixed(2));
}

for (const name of readdirSync(distinct)) {
  timed(['fpack', '-O', join(scratch, 'packed'), join(distinct, name)]);
  renameSync(join(scratch, 'packed'), join(distinct, name));
}
const packed = {
  ...LARGE,
  folder: linkFrames(join(scratch, 'rice'), distinct, LARGE.distinct, LARGE.frames),
};
header(`Seconds a frame, Rice-compressed ${LARGE.side}²`, '`shard`, 1 worker', '`merge`, 2 workers');
for (const pipeline of PIPELINES) {
  const { shard, merge } = sharded(pipeline, packed);
  row(`\`${pipeline}\``, ...[shard, merge()].map(({ seconds }) => (seconds / packed.frames).toFixed(2)));
}

header('Tracker', 'ms a frame, 10,000 points', '100,000 points', 'Ratio');
for (const { tracker, smallMs, largeMs, ratio } of measureLinking()) {
  row(`\`${tracker}\``, smallMs.toFixed(1), largeMs.toFixed(1), ratio.toFixed(1));
}
