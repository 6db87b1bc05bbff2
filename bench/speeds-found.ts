// The mean speed found against the true one, on simulated series. It prints a table of docs/accuracy.md.
// Usage: node scripts/run-typescript.js bench/speeds-found.ts [FOLDER], where FOLDER keeps the series for the next time.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run, score, simulate } from '@mbptrack/api';

const SERIES = {
  'A frozen Sun': { seed: 26, frozen: true },
  'Slow points': { seed: 12, speed: 0.7 },
  'Slow points, another seed': { seed: 21, speed: 0.7 },
  'Slow points, `--faint`': { seed: 24, speed: 0.7, faint: true },
  'Slow points, held out': { seed: 31, speed: 0.7 },
  'Slow points, held out, another seed': { seed: 32, speed: 0.7 },
  'Slow points, held out, a third seed': { seed: 33, speed: 0.7 },
  'Slow points, held out, `--faint`': { seed: 34, speed: 0.7, faint: true },
  'Points of usual speed': { seed: 27, speed: 1.5 },
  'Fast points': { seed: 11, speed: 2.5 },
  'Fast points, `--faint`': { seed: 23, speed: 2.5, faint: true },
  'Chains that split and merge': { seed: 1 },
  'Chains, another seed': { seed: 22 },
  'Chains, cadence 3 s': { seed: 5, cadence: '3s' },
  'Chains, cadence 30 s, 45 frames': { seed: 4, cadence: '30s', frames: 45 },
};

const kept = process.argv.at(2);
const folder = kept ?? mkdtempSync(join(tmpdir(), 'speeds-'));
const fixed = (value: number | null | undefined): string => value?.toFixed(2) ?? '';

console.log(
  '| Series | True | As measured | Less noise | Less noise, over true |\n| --- | --- | --- | --- | --- |',
);
for (const [name, options] of Object.entries(SERIES)) {
  const [series, out] = [join(folder, `series-${options.seed}`), join(folder, `run-${options.seed}`)];
  const moves = !('frozen' in options);
  if (!existsSync(series))
    await simulate({ out: series, width: 256, frames: 60, groundBased: true, ...options });
  const inputs = join(series, 'frame_*.fits');
  const found = (await run({ pipeline: 'recommended', inputs, out, force: true, report: false, workers: 1 }))
    .summary.speed;
  const bias = (await score({ run: out, truth: join(series, 'truth.csv') })).points?.bias;
  const [measured, denoised] = [found?.meanKmPerS?.value ?? NaN, found?.denoisedMeanKmPerS];
  const cells = [
    name,
    moves ? fixed(measured / (1 + (bias?.speed ?? NaN))) : '0',
    fixed(measured),
    denoised
      ? `${fixed(denoised.value)} ± ${fixed(denoised.error)}`
      : `under ${fixed(found?.denoisedUpperLimitKmPerS)}`,
    moves ? fixed(1 + (bias?.denoisedSpeed ?? NaN)) : '',
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
if (!kept) rmSync(folder, { recursive: true });
