// Prints the tables of docs/accuracy.md, and draws its curve. Name tables or pipelines as arguments to run only those.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { groundBased, simulateFrames } from '@mbptrack/simulator';
import { catalogue, validate } from '@mbptrack/api';
import { readPoints } from '@mbptrack/formats';
import { inNoiseAlone, underNoise, underSymmetry, withinBurst } from './accuracy-agreement.js';
import { BIN_EDGES, calibrationOn, drawCurves, type KnownSeries } from './accuracy-calibration.js';
import * as figures from './accuracy-figures.js';
import { readFrames } from '../training/frames.js';
import { onSwamis } from './accuracy-magnetograms.js';
import { onSimulatedEvents } from './accuracy-sampling.js';
import { onNarrowPoints, onOtherGranulation, onSimulation } from './accuracy-simulated.js';
import { Trial } from './accuracy-trial.js';
import * as widths from './accuracy-widths.js';
import { burstMotion } from './burst-motion.js';

const DATA = fileURLToPath(new URL('../../shared/data', import.meta.url));
const CURVE = new URL('../docs/images/calibration.svg', import.meta.url);
const QUIET_SUN = join(DATA, figures.QUIET_SUN);
// The spot's darkness would count as contrast, and so multiply the noise.
const PAST_SPOT_ROW = 700;
const BURST = { path: join(DATA, 'seeing/burst.fits'), scaleKm: 70 };

const fixed = (value: number, decimals: number): string =>
  Number.isNaN(value) ? 'none' : value.toFixed(decimals);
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
  const observed = await figures.onObserved(trial, DATA);
  const injected = await figures.onInjected(trial, DATA);
  const quiet = await figures.onQuietSun(trial, DATA);
  const muram = await figures.onMuram(trial, DATA);
  const spot = await figures.onSunspot(trial, DATA);
  printRow(
    `\`${name}\``,
    ...[observed.f1, injected.f1, injected.idf1, injected.errorPx].map((value) => value.toFixed(3)),
    `${percent(quiet.recall)} (${quiet.objects})`,
    `${percent(muram.onField / muram.objects)} (${muram.objects})`,
    `${spot.inSpot} (${spot.objects})`,
    percent(await underSymmetry(trial, DATA)),
    percent((await underNoise(trial, QUIET_SUN, figures.SST_KM, 'restored')).same),
  );
}

async function printOtherConditions(trial: Trial): Promise<void> {
  const describe = ({ scaleKm, contrast = 0 }: figures.Change): string =>
    scaleKm ? `${scaleKm} km/px` : `${100 * contrast}% contrast`;
  const print = (name: string, { precision, recall, f1, idf1, errorPx, sizeBias }: figures.Tracking): void =>
    printRow(
      name,
      ...[precision, recall, f1, idf1, errorPx].map((value) => value.toFixed(2)),
      sizeBias === null ? '' : percent(sizeBias),
    );

  printHead('`recommended` on', 'Precision', 'Recall', 'F1', 'IDF1', 'Error (px)', 'Bias of diameters');
  print('Other MURaM granulation', await onOtherGranulation(trial, DATA));
  for (const change of [{ scaleKm: 30 }, { scaleKm: 80 }, { contrast: 0.05 }, { contrast: 0.25 }]) {
    print(`Injected at ${describe(change)}`, await figures.onInjected(trial, DATA, change));
  }
  for (const [scaleKm, cadenceS, side] of [
    [45, 9, 384],
    [15, 9, 640],
    [28, 9, 512],
    [80, 9, 256],
    [45, 1, 384],
    [45, 45, 384],
  ]) {
    const options = { seed: 7, width: side, height: side, frames: 20, scaleKm, cadenceS };
    print(`Simulator, ${scaleKm} km/px, ${cadenceS} s`, await onSimulation(trial, options));
  }
  print('Simulator, 8 km/px, points of 40 to 150 km', await onNarrowPoints(trial, 1024, 12));

  printHead('`recommended` on the SST frame at', 'Clear points', 'Objects');
  for (const change of [{ scaleKm: 15 }, { scaleKm: 60 }, { scaleKm: 80 }, { contrast: 0.25 }]) {
    const { recall, objects } = await figures.onQuietSun(trial, DATA, change);
    printRow(describe(change), percent(recall), objects);
  }
}

async function printSeries(trial: Trial): Promise<void> {
  const print = (name: string, found: figures.Tracking): void =>
    printRow(
      name,
      fixed(found.speedKmPerS, 2),
      fixed(found.lifetimeS, 0),
      fixed(found.diffusionIndex, 2),
      found.f1.toFixed(3),
      found.idf1.toFixed(3),
      found.warnings,
    );
  printHead(
    '`recommended` on',
    'Speed, rms (km/s)',
    'Mean lifetime (s)',
    'Diffusion index',
    'F1',
    'IDF1',
    'Warnings',
  );
  const bare = trial.with({ clean: false });
  print('Observed', await figures.onObserved(trial, DATA));
  print('Observed, `--no-clean`', await figures.onObserved(bare, DATA));
  print('Injected', await figures.onInjected(trial, DATA));
  print('Injected, `--no-clean`', await figures.onInjected(bare, DATA));

  const frames = await readFrames(BURST.path);
  const burst = { path: BURST.path, frames: frames.map(({ data }) => data), width: frames[0].width };
  const { storedPx, steadyPx } = await burstMotion(burst, `${BURST.scaleKm}km`, trial.folder);
  printHead('Motion in the burst', 'Stored (px)', 'Steady (px)', 'Left');
  printRow('rms on each axis', storedPx.toFixed(2), steadyPx.toFixed(2), percent(steadyPx / storedPx));
}

async function printWidths(trial: Trial): Promise<void> {
  const sampling = (scaleKm: number, seeingKm = 70): widths.Sampling => ({ scaleKm, seeingKm, frames: 8 });
  const cases = {
    'Evolving, before the seeing': await widths.widthsOnEvolving(trial, DATA),
    'MURaM, 20 km/px': await widths.widthsOnMuram(trial, DATA, sampling(20)),
    'MURaM, 30 km/px': await widths.widthsOnMuram(trial, DATA, sampling(30)),
    'MURaM, 48 km/px': await widths.widthsOnMuram(trial, DATA, sampling(48)),
    'MURaM, 70 km/px': await widths.widthsOnMuram(trial, DATA, sampling(70, 110)),
    'MURaM, 40 km/px, 160 km seeing': await widths.widthsOnMuram(trial, DATA, sampling(40, 160)),
    'MURaM, 48 km/px, axes of 1.5 to 1': await widths.widthsOnMuram(trial, DATA, {
      ...sampling(48),
      elongation: 1.5,
    }),
    'Simulator, 45 km/px': await widths.widthsOnSimulatedGranules(trial, 512, sampling(45)),
    'Simulator, elongated and in chains': await widths.widthsInChains(trial, 512, {
      ...sampling(45),
      frames: 24,
    }),
  };
  const edges = widths.WIDTH_EDGES_KM;
  const titles = {
    fwhm: 'FWHM over true',
    diameter: 'Diameter over true FWHM',
    found: 'Share found',
    count: 'True points',
  };
  for (const key of ['fwhm', 'diameter', 'found', 'count'] as const) {
    printHead(titles[key], ...edges.slice(1).map((high, index) => `${edges[index]}–${high} km`));
    for (const [name, bins] of Object.entries(cases))
      printRow(name, ...bins.map((bin) => (bin.count > 0 ? bin[key].toFixed(key === 'count' ? 0 : 2) : '')));
  }
}

async function printEvents(trial: Trial): Promise<void> {
  printHead('Simulator', 'True', 'Found', 'Precision', 'Recall', 'Precision of merges alone');
  for (const [name, options] of Object.entries({
    Steady: {},
    'Ground-based': { isGroundBased: true },
    'Ground-based, six more seeds': { isGroundBased: true, seeds: [71, 72, 73, 74, 75, 76] },
  })) {
    const { both, merge } = await onSimulatedEvents(trial, options);
    const { truth, found, precision, recall } = both;
    printRow(
      name,
      truth,
      found,
      ...[precision, recall, merge.precision].map((share) => (share ?? NaN).toFixed(2)),
    );
  }
}

async function printFrames(trial: Trial): Promise<void> {
  const print = (name: string, { same, objects }: { same: number; objects: number }): void =>
    printRow(name, percent(same), objects.toFixed(0));
  printHead('Two views, each judged alone', 'The same objects', 'Objects');
  for (const [name, path, scaleKm, degradation, firstRow] of [
    ['SST, white noise', QUIET_SUN, figures.SST_KM, 'white'],
    ['SST, restoration noise', QUIET_SUN, figures.SST_KM, 'restored'],
    ['SST, poor restoration', QUIET_SUN, figures.SST_KM, 'poorlyRestored'],
    [
      'SST plage, poor restoration',
      join(DATA, 'sst/sunspot.fits'),
      figures.SST_KM,
      'poorlyRestored',
      PAST_SPOT_ROW,
    ],
    ['DKIST, poor restoration', join(DATA, 'dkist/vbi-cutout.fits'), figures.DKIST_KM, 'poorlyRestored'],
    [
      'Injected frame, poor restoration',
      join(DATA, 'injected/frame_005.fits'),
      figures.INJECTED_KM,
      'poorlyRestored',
    ],
  ] as const)
    print(name, await underNoise(trial, path, scaleKm, degradation, firstRow));
  print('Consecutive frames of the burst', await withinBurst(trial, BURST.path, BURST.scaleKm));

  printHead('Single frames', 'Plain points found', 'Objects');
  for (const factor of [1, 0.5]) {
    const { found, plain, objects } = await figures.onDkist(trial, DATA, factor);
    printRow(`DKIST at ${figures.DKIST_KM * factor} km/px`, `${found} of ${plain}`, objects);
  }
  printRow('Band-limited noise alone', '', await inNoiseAlone(trial, 512));
}

async function printCalibration(trial: Trial): Promise<void> {
  const simulated = [false, true].map((isGroundBased, index): KnownSeries => {
    const field = { width: 512, height: 512, scaleKm: 45 };
    const conditions = isGroundBased ? groundBased(field) : undefined;
    const frames = [...simulateFrames({ ...field, seed: 31 + index, frames: 30, cadenceS: 9, conditions })];
    return {
      ...field,
      input: frames.map(({ intensity }) => ({ ...field, data: intensity })),
      truth: frames.map(({ truth }) => truth),
    };
  });
  const points = await readPoints(join(DATA, 'observed/truth.csv'));
  const truth = Array.from({ length: 90 }, (_, frame) => points.filter((point) => point.frame === frame));
  const observed = { input: join(DATA, 'observed'), scaleKm: figures.OBSERVED_KM, truth };
  const curves = {
    'Simulator, series': await calibrationOn(trial, simulated, false),
    'Simulator, single frames': await calibrationOn(trial, simulated, true),
    'Observed, series': await calibrationOn(trial, [observed], false),
  };
  printHead('Confidence', ...Object.keys(curves));
  BIN_EDGES.slice(1).forEach((high, index) => {
    const cells = Object.values(curves).map(
      (bins) => `${bins[index].trueShare.toFixed(2)} (${bins[index].count})`,
    );
    printRow(`${BIN_EDGES[index]}–${high}`, ...cells);
  });
  writeFileSync(CURVE, drawCurves(curves));
}

async function printMagnetograms({ folder }: Trial): Promise<void> {
  const found = await onSwamis(new Trial('magnetogram', folder), DATA, [1, 5, 30, 100]);
  printHead("SWAMIS's objects of at least", ...found.bySize.map(({ leastPx }) => `${leastPx} px`));
  printRow('In a frame', ...found.bySize.map(({ perFrame }) => perFrame.toFixed(0)));
  printRow('Recall', ...found.bySize.map(({ recall }) => recall.toFixed(2)));
  printHead('Our objects in a frame', 'Precision', 'IoU', "SWAMIS's share of the field");
  printRow(
    found.foundPerFrame.toFixed(0),
    found.precision.toFixed(3),
    found.iou.toFixed(2),
    percent(found.cover),
  );
}

async function printPipelines(names: readonly string[], folder: string): Promise<void> {
  // prettier-ignore
  printHead(
    'Pipeline', 'Observed F1', 'Injected F1', 'IDF1', 'Error (px)', 'SST clear points (objects)',
    'MURaM on field (objects)', 'In the sunspot (objects)', 'Rotated, flipped, scaled', 'Noise twice',
  );
  for (const name of names) await printPipeline(name, new Trial(name, folder));
}

const TABLES: Record<string, (trial: Trial) => Promise<void>> = {
  series: printSeries,
  widths: printWidths,
  events: printEvents,
  frames: printFrames,
  calibration: printCalibration,
  pipelines: async ({ folder }) => printPipelines(await intensityPipelines(), folder),
  conditions: printOtherConditions,
  magnetograms: printMagnetograms,
};

if (!existsSync(DATA)) {
  console.error(`The benchmark needs the reference data in ${DATA}.`);
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), 'mbptrack-accuracy-'));
try {
  const words = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TABLES);
  for (const word of words.filter((one) => one in TABLES))
    await TABLES[word](new Trial('recommended', folder));
  const pipelines = words.filter((one) => !(one in TABLES));
  if (pipelines.length > 0) await printPipelines(pipelines, folder);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
