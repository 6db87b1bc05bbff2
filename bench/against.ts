// Takes turns with another release. Usage: node scripts/run-typescript.js bench/against.ts FOLDER_OF_A_BUILT_CHECKOUT
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { median } from '@mbptrack/kernels';
import { linkFrames, loadScene, writeFrames, writePositions } from './speed-data.js';
import {
  fromRoot,
  header,
  ratioText,
  row,
  scratch,
  sharded,
  timeLink,
  timeRun,
  type Timing,
} from './speed-runs.js';

const ROUNDS = 3;

const other = process.argv[2];
if (!other) throw new Error('Name the folder of the release to compare with, in which npm ci has been run.');
const roots = [resolve(other), fromRoot('')];

const scene = await loadScene(fromRoot('../shared/data/sst/quiet-sun.fits'));
const standard = {
  folder: writeFrames(join(scratch, 'standard'), scene, 1024, 300),
  frames: 300,
  side: 1024,
};
const distinct = writeFrames(join(scratch, 'distinct'), scene, 4096, 10);
const large = { folder: linkFrames(join(scratch, 'large'), distinct, 10, 40), frames: 40, side: 4096 };
const table = writePositions(join(scratch, 'positions.csv'), 1000);
spawnSync('sync');

const cases: Record<string, (root: string) => () => Timing> = {
  '`recommended`, 300 × 1024²': (root) => () => timeRun('recommended', standard, 2, false, root),
  '`crockett2009`, 300 × 1024²': (root) => () => timeRun('crockett2009', standard, 2, false, root),
  '`link`, 2 million rows': (root) => () => timeLink(table, root),
  '`merge` of `recommended`, 40 × 4096²': (root) => sharded('recommended', large, root).merge,
};

header('Run', 'Seconds', 'Times as fast', 'CPU seconds', 'Times less CPU', 'Peak MB');
for (const [name, prepare] of Object.entries(cases)) {
  const timers = roots.map(prepare);
  const rounds = Array.from({ length: ROUNDS }, () => timers.map((time) => time()));
  const change = (key: 'seconds' | 'cpuSeconds' | 'peakMb', decimals: number): string =>
    roots.map((_, i) => median(rounds.map((round) => round[i][key])).toFixed(decimals)).join(' → ');
  const gain = (key: 'seconds' | 'cpuSeconds'): string =>
    ratioText(
      rounds.map(([before, now]) => before[key] / now[key]),
      2,
    );
  row(
    name,
    change('seconds', 1),
    gain('seconds'),
    change('cpuSeconds', 1),
    gain('cpuSeconds'),
    change('peakMb', 0),
  );
}
