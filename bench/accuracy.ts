// Prints the tables of docs/accuracy.md. Name pipelines as arguments to run only those.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { catalogue, validate } from '@mbptrack/api';
import * as figures from './accuracy-figures.js';
import { Trial } from './accuracy-trial.js';

const DATA = fileURLToPath(new URL('../../shared/data', import.meta.url));

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const printRow = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

function printHead(...titles: string[]): void {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}

async function intensityPipelines(): Promise<string[]> {
  const names: string[] = [];
  for (const { name } of (await catalogue()).pipelines) {
    const inputs = Object.values((await validate({ pipeline: name })).pipeline.inputs);
    if (inputs.length === 1 && inputs[0].kind === 'intensity') names.push(name);
  }
  return names;
}

async function printPipeline(name: string, trial: Trial): Promise<void> {
  const injected = await figures.onInjected(trial, DATA);
  const quiet = await figures.onQuietSun(trial, DATA);
  const muram = await figures.onMuram(trial, DATA);
  const spot = await figures.onSunspot(trial, DATA);
  printRow(
    `\`${name}\``,
    ...[injected.f1, injected.idf1, injected.errorPx].map((value) => value.toFixed(3)),
    `${percent(quiet.recall)} (${quiet.objects})`,
    `${percent(muram.onField / muram.objects)} (${muram.objects})`,
    `${spot.inSpot} (${spot.objects})`,
    percent(await figures.underSymmetry(trial, DATA)),
    percent(await figures.underNoise(trial, DATA)),
  );
}

async function printOtherConditions(trial: Trial): Promise<void> {
  const describe = ({ scaleKm, contrast = 0 }: figures.Change): string =>
    scaleKm ? `${scaleKm} km/px` : `${100 * contrast}% contrast`;
  const print = (name: string, { precision, recall, f1, idf1, errorPx }: figures.Tracking): void =>
    printRow(name, ...[precision, recall, f1, idf1, errorPx].map((value) => value.toFixed(2)));

  printHead('`recommended` on', 'Precision', 'Recall', 'F1', 'IDF1', 'Error (px)');
  print('Other MURaM granulation', await figures.onOtherGranulation(trial, DATA));
  for (const change of [{ scaleKm: 30 }, { scaleKm: 80 }, { contrast: 0.05 }, { contrast: 0.25 }]) {
    print(`Injected at ${describe(change)}`, await figures.onInjected(trial, DATA, change));
  }
  for (const [scaleKm, cadenceS, side] of [
    [45, 9, 384],
    [15, 9, 640],
    [80, 9, 256],
    [45, 1, 384],
    [45, 45, 384],
  ]) {
    const options = { seed: 7, width: side, height: side, frames: 20, scaleKm, cadenceS };
    print(`Simulator, ${scaleKm} km/px, ${cadenceS} s`, await figures.onSimulation(trial, options));
  }

  printHead('`recommended` on the SST frame at', 'Clear points', 'Objects');
  for (const change of [{ scaleKm: 15 }, { scaleKm: 60 }, { scaleKm: 80 }, { contrast: 0.25 }]) {
    const { recall, objects } = await figures.onQuietSun(trial, DATA, change);
    printRow(describe(change), percent(recall), objects);
  }
}

if (!existsSync(DATA)) {
  console.error(`The benchmark needs the reference data in ${DATA}.`);
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), 'mbptrack-accuracy-'));
try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : await intensityPipelines();
  printHead(
    'Pipeline',
    'Injected F1',
    'IDF1',
    'Error (px)',
    'SST clear points (objects)',
    'MURaM on field (objects)',
    'In the sunspot (objects)',
    'Rotated, flipped, scaled',
    'Noise twice',
  );
  for (const name of names) await printPipeline(name, new Trial(name, folder));
  if (names.includes('recommended')) await printOtherConditions(new Trial('recommended', folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
