// Corrected figures against the truth, and the agreement of three pipelines on a real frame: the tables of
// docs/completeness.md. Usage: node scripts/run-typescript.js bench/corrected.ts FOLDER [PATTERN]
// FOLDER keeps the series and the results of the controls, so a change to the fit alone is tested in seconds. Delete
// its *.evidence and *.run after any other change. PATTERN picks series by name; without it, those
// on which the method was developed are left out.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { completenessOf, type Completeness, type Evidence } from '@mbptrack/analysis';
import { run } from '@mbptrack/api';
import { quantile } from '@mbptrack/kernels';
import { withRun } from '@mbptrack/runner';
import { gatherEvidence } from '../packages/workflows/src/completeness/test-runs.js';
import { DATA, SAMPLING, SERIES, writeSeries, type Recipe, type TrueRow } from './corrected-series.js';

type Truth = Partial<Record<(typeof FIGURES)[number], number>>;
type Samples = Record<'widths' | 'lives', readonly number[]>;
type Result = Completeness & Pick<Evidence, 'summary'>;

const FIGURES = ['densityPerMm2', 'fwhmMeanKm', 'lifetimeMeanS', 'rmsSpeedKmPerS', 'areaMeanKm2'] as const;
const TARGETS = [0.2, 0.08, 0.15, 0.15, 0.2];
/** As the data's own description gives them. */
const REFERENCE: Record<string, [input: string, scaleKm: number, Truth]> = {
  wide: [
    'evolving/wide.fits',
    48,
    { densityPerMm2: 0.277, fwhmMeanKm: 225, lifetimeMeanS: 226, rmsSpeedKmPerS: 1.17 },
  ],
  'long-lived': [
    'evolving/long-lived.fits',
    48,
    { densityPerMm2: 0.303, fwhmMeanKm: 162, lifetimeMeanS: 717, rmsSpeedKmPerS: 1.2 },
  ],
  observed: ['observed', 48.5, { densityPerMm2: 0.308, lifetimeMeanS: 235, rmsSpeedKmPerS: 1.95 }],
};
const [folder, pattern = '^(?!seed|mottled)'] = process.argv.slice(2);
const isWanted = (name: string): boolean => new RegExp(pattern).test(name);
const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;
const printRow = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

async function correct(
  name: string,
  inputs: string,
  scaleKm: number,
  pipeline = 'recommended',
  minHeight?: number,
): Promise<Result> {
  const [out, cache] = [join(folder, `${name}.run`), join(folder, `${name}.evidence`)];
  if (!existsSync(cache)) {
    if (!existsSync(join(out, 'run.json')))
      await run({
        pipeline,
        inputs,
        out,
        scale: `${scaleKm}km`,
        cadence: '9s',
        force: true,
        report: false,
        workers: 1,
      });
    const [evidence] = await withRun({ run: out }, async (opened) =>
      gatherEvidence((await opened.requireImages()).job, [opened.stored], { workers: 1 }),
    );
    writeFileSync(cache, serialize(evidence));
  }
  const evidence = deserialize(readFileSync(cache)) as Evidence;
  return {
    ...completenessOf(evidence, { pipeline, seed: 1, minHeight, notes: [] }),
    summary: evidence.summary,
  };
}

/** The figures of the series' own points above a height. The lifetime is the time lived per birth or death. */
function truthOf(
  frames: (readonly TrueRow[])[],
  { side, seeingKm }: Recipe,
  minHeight: number,
): Truth & Samples {
  const rows = frames.flatMap((points, frame) => points.map((point) => ({ ...point, frame })));
  const byParticle = new Map<number, typeof rows>();
  for (const row of rows) byParticle.set(row.particle, [...(byParticle.get(row.particle) ?? []), row]);
  const heightOf = (track: typeof rows): number =>
    quantile(
      Float64Array.from(track, ({ height }) => height),
      0.7,
    );
  const tracks = [...byParticle.values()].filter((track) => heightOf(track) >= minHeight);
  const isEnd = ({ frame, x, y }: (typeof rows)[number]): boolean =>
    frame > 0 && frame < frames.length - 1 && Math.min(x, y, side - 1 - x, side - 1 - y) > 1.5;
  const ends = tracks.flatMap((track) => [track[0], track[track.length - 1]]).filter(isEnd).length;
  const steps = tracks.flatMap((track) =>
    track.slice(1).map((row, i) => (row.xSun - track[i].xSun) ** 2 + (row.ySun - track[i].ySun) ** 2),
  );
  const kept = tracks.flat();
  const widths = kept.map(({ fwhmKm }) => Math.hypot(fwhmKm, seeingKm));
  return {
    densityPerMm2: kept.length / frames.length / ((side * SAMPLING.scaleKm) / 1000) ** 2,
    widths,
    // The first frame's points are a sample that favours long lives, so they are left out.
    lives: tracks.flatMap(([{ frame, lifeS }]) => (frame > 0 ? lifeS : [])),
    fwhmMeanKm: mean(widths),
    areaMeanKm2: mean(kept.map(({ area }) => area)) * SAMPLING.scaleKm ** 2,
    lifetimeMeanS: (2 * kept.length * SAMPLING.cadenceS) / ends,
    rmsSpeedKmPerS: (Math.sqrt(mean(steps)) * SAMPLING.scaleKm) / SAMPLING.cadenceS,
  };
}

function cellsOf({ corrected, summary }: Result, truth: Truth = {}): string[] {
  const { abundance, fwhm, lifetime, speed, area } = summary;
  const measured = [
    abundance?.densityPerMm2,
    fwhm?.meanKm,
    lifetime?.meanS,
    speed?.denoisedRmsKmPerS,
    area?.meanKm2,
  ];
  const digits = (value?: number | null, count = 3): string =>
    value ? String(Number(value.toPrecision(count))) : 'null';
  return FIGURES.map((key, i) => {
    const estimate = corrected[key]
      ? `${digits(corrected[key].value)} ± ${digits(corrected[key].error, 2)}`
      : 'null';
    return `${digits(measured[i]?.value)} → ${estimate}${truth[key] ? ` (${digits(truth[key])})` : ''}`;
  });
}

/** The Kolmogorov-Smirnov distance between a binned distribution and a sample. */
function distanceOf(edges: readonly number[], shares: readonly number[], sample: readonly number[]): number {
  let below = 0;
  const gaps = shares.map(
    (share, i) => (below += share) - sample.filter((value) => value < edges[i + 1]).length / sample.length,
  );
  return Math.max(...gaps.map(Math.abs));
}

mkdirSync(folder, { recursive: true });
printRow(
  'As measured → corrected (true)',
  'Density per Mm²',
  'FWHM, km',
  'Lifetime, s',
  'Rms speed, km/s',
  'Area, km²',
);
for (const [name, [input, scaleKm, truth]] of Object.entries(REFERENCE))
  if (isWanted(name) && existsSync(join(DATA, input)))
    printRow(name, ...cellsOf(await correct(name, join(DATA, input), scaleKm), truth));

const families = new Map<string, [Result, Truth & Samples][]>();
for (const [name, recipe] of Object.entries(SERIES).filter(([key]) => isWanted(key))) {
  const frames = await writeSeries(join(folder, name), recipe);
  const result = await correct(name, join(folder, name), SAMPLING.scaleKm);
  const truth = truthOf(frames, recipe, result.corrected.minHeight);
  const family = /^(.*(?:seed|mottled))-/.exec(name)?.[1];
  if (family) families.set(family, [...(families.get(family) ?? []), [result, truth]]);
  printRow(name, ...cellsOf(result, truth));
}
for (const [family, members] of families) {
  printRow(family, 'Given', 'Mean ratio', 'Rms deviation', 'Within the target', 'Within two errors');
  FIGURES.forEach((key, i) => {
    const given = members.flatMap(([{ corrected }, truth]) =>
      corrected[key] ? [{ ...corrected[key], truth: truth[key] ?? NaN }] : [],
    );
    const ratios = given.map(({ value, truth }) => value / truth);
    const near = ratios.filter((ratio) => Math.abs(ratio - 1) <= TARGETS[i]);
    const covered = given.filter(({ value, error, truth }) => Math.abs(value - truth) <= 2 * (error ?? 0));
    const rms = Math.sqrt(mean(ratios.map((ratio) => (ratio - 1) ** 2)));
    const cells = [given.length, mean(ratios).toFixed(2), rms.toFixed(3), near.length, covered.length];
    printRow(key, ...cells.map(String));
  });
  for (const [key, sample] of [
    ['fwhmDistribution', 'widths'],
    ['lifetimeDistribution', 'lives'],
  ] as const) {
    const distance = (kind: 'measured' | 'corrected'): string =>
      mean(
        members.flatMap(
          ([
            {
              corrected: { [key]: bins },
            },
            truth,
          ]) => (bins ? distanceOf(bins.edges, bins[kind], truth[sample]) : []),
        ),
      ).toFixed(2);
    printRow(key, `mean Kolmogorov-Smirnov distance ${distance('measured')} → ${distance('corrected')}`);
  }
}

const frame = join(DATA, 'sst/quiet-sun.fits');
for (const minHeight of isWanted('sst') && existsSync(frame) ? [undefined, 0.15, 0.3] : []) {
  for (const pipeline of ['recommended', 'berger1995', 'mlt4']) {
    const result = await correct(`sst-${pipeline}`, frame, 43, pipeline, minHeight);
    const { corrected, falseShare } = result;
    printRow(
      `${pipeline}, above ${corrected.minHeight}`,
      ...cellsOf(result).slice(0, 2),
      `${corrected.foundShare} found`,
      `${falseShare.value} false`,
    );
  }
}
