import { join } from 'node:path';
import {
  completenessOf,
  RecoveryTally,
  type Completeness,
  type Evidence,
  type JudgedObject,
  type Summary,
} from '@mbptrack/analysis';
import { InjectionPlanner, type Widths } from '@mbptrack/simulator';
import { assumedSampling, sendWarnings, UserError, type StoredRun } from '@mbptrack/core';
import { median } from '@mbptrack/kernels';
import { writeJson } from '@mbptrack/run-folder';
import { type Control, checkCount, type Job } from '@mbptrack/runner';
import { runFrozen } from './frozen-control.js';
import { realObjects, RealSample, reviewOf } from './real-sample.js';
import { survey } from './survey.js';
import { runTrial } from './trial.js';

export const COMPLETENESS_FILE = 'completeness.json';

export interface InjectionOptions {
  /** The same seed lays the same points. 1 unless given. */
  readonly seed?: number;
  /** The artificial points to aim at. Unless given, about 1,000, as far as the time of a run allows. */
  readonly points?: number;
  /** The corrected figures are of points above this height, in the unit of the peaks. One rms of the granulation unless given. */
  readonly minHeight?: number;
  /** A reviewed part, or any table of truth, from which to take the false share. */
  readonly reviewed?: string;
}

/** The points are drawn for this sampling when neither the data nor the pipeline state one. */
const USUAL = { scaleKm: 50, cadenceS: 9 };

/** No point is narrower than the sampling allows, or than a third of the typical object. */
const WIDTHS = { narrowestPx: 1.6, widestKm: 450, usualKm: 170, spreads: [0.15, 0.35] };
/** The classifier was trained on pixels of up to this size. */
const CLASSIFIER_KM = { finest: 1, coarsest: 85 };

export function checkInjection({ seed, points, minHeight }: InjectionOptions): void {
  if (minHeight !== undefined && !(minHeight > 0 && Number.isFinite(minHeight)))
    throw new UserError(
      `--min-height is ${minHeight}. Give a number above 0, such as 0.2 for a fifth of the quiet mean.`,
    );
  if (seed !== undefined) checkCount('--seed', seed, 0, 2 ** 32 - 1);
  if (points !== undefined) checkCount('--points', points, 1, 100_000);
}

export function storeCompleteness({ directory, record }: StoredRun, result: Completeness): void {
  // Listed first, so that the file is never there without being the run's own.
  if (!record.files.includes(COMPLETENESS_FILE))
    writeJson(join(directory, 'run.json'), { ...record, files: [...record.files, COMPLETENESS_FILE] });
  writeJson(join(directory, COMPLETENESS_FILE), result);
}

function medianOver(
  runs: readonly StoredRun[],
  figureOf: (summary: Summary) => number | null | undefined,
): number | undefined {
  const figures = runs.flatMap(({ summary }) => figureOf(summary as Summary) ?? []);
  return figures.length > 0 ? median(figures) : undefined;
}

function widthsFor(runs: readonly StoredRun[], scaleKm: number): Widths {
  const measured = medianOver(runs, ({ fwhm }) => fwhm?.medianPx);
  const typical = Math.max(measured || WIDTHS.usualKm / scaleKm, 1.2 * WIDTHS.narrowestPx);
  const narrowest = Math.max(WIDTHS.narrowestPx, 0.35 * typical);
  const sigma = medianOver(runs, ({ fwhm }) => fwhm?.logNormal?.sigma.value);
  const spread = Math.min(Math.max(sigma || Infinity, WIDTHS.spreads[0]), WIDTHS.spreads[1]);
  return { narrowest, typical, spread, widest: Math.max(WIDTHS.widestKm / scaleKm, 2 * typical) };
}

function samplingOf({ plan }: Job): typeof USUAL {
  const assumed = assumedSampling(plan.pipelines[0], plan.kmPerArcsec);
  return {
    scaleKm: plan.scaleKm ?? (assumed.kmPerPixel || USUAL.scaleKm),
    cadenceS: plan.cadenceS ?? (assumed.cadenceS || USUAL.cadenceS),
  };
}

/**
 * Runs the controls for the runs of a job's first pipelines, all with the same points. The job holds their
 * calibrations, so that the points do not move a threshold.
 */
export async function gatherEvidence(
  whole: Job,
  runs: readonly StoredRun[],
  options: InjectionOptions & Control,
): Promise<Evidence[]> {
  const { seed = 1, points, workers, signal, onProgress } = options;
  const plan = { ...whole.plan, pipelines: whole.plan.pipelines.slice(0, runs.length) };
  const job = { ...whole, plan, warnings: runs.map(() => []) };
  const { scaleKm, cadenceS } = samplingOf(job);
  const signed = Object.values(plan.pipelines[0].inputs)[0].kind !== 'intensity';
  const timeSteps = plan.frames.map(({ tick }) => tick);
  const [{ width, height }, widths] = [plan, widthsFor(runs, scaleKm)];
  const planner = new InjectionPlanner({
    width,
    height,
    scaleKm,
    cadenceS,
    signed,
    seed,
    timeSteps,
    points,
    widths,
    typicalContrast: medianOver(runs, ({ distributions }) => distributions?.peak_contrast?.median),
    lifetimeS: medianOver(runs, ({ lifetime }) => lifetime?.meanS?.value),
    rmsSpeedKmPerS: medianOver(runs, ({ speed }) => speed?.denoisedRmsKmPerS?.value),
  });
  // The run has given its warnings already.
  const during = (step: string): Control => ({
    workers,
    signal,
    onProgress: (progress) => onProgress?.({ ...progress, step }),
  });

  const testedShare = planner.ranges.reduce((sum, { first, end }) => sum + end - first, 0) / timeSteps.length;
  const reviews = await Promise.all(runs.map((run) => reviewOf(run, options.reviewed)));
  const tested = runs.map((run, index) => ({
    cursor: realObjects(run),
    sample: new RealSample(run, planner.passes * testedShare, reviews[index]),
    real: new Map<number, JudgedObject[]>(),
    tally: new RecoveryTally(scaleKm, cadenceS),
  }));
  const isRated = runs.every(({ record }) =>
    record.columns.detections.some(({ name }) => name === 'confidence'),
  );
  const heights = await survey(
    {
      job,
      planner,
      assumes: { scale: `${scaleKm} km`, cadence: `${cadenceS} s` },
      classify: !isRated && !signed && scaleKm >= CLASSIFIER_KM.finest && scaleKm <= CLASSIFIER_KM.coarsest,
      realIn: ({ index, tick: timeStep }, witnesses) =>
        tested.flatMap(({ cursor, sample, real }) => {
          const objects = sample.add(timeStep, cursor.take(index), witnesses);
          real.set(index, objects);
          return objects;
        }),
    },
    during('placing points'),
  ).finally(() => tested.forEach(({ cursor }) => cursor.close()));

  const { passes, ranges, rms } = planner;
  let done = 0;
  for (const trial of planner.trials())
    await runTrial(
      job,
      trial,
      heights,
      tested,
      during(`finding points, ${++done} of ${passes * ranges.length}`),
    );
  const unscored = tested.findIndex(({ tally }) =>
    tally.points.every(({ outcomes }) => outcomes.every(({ ignore }) => ignore)),
  );
  if (unscored >= 0) {
    throw new UserError(
      `No artificial point could be scored for ${plan.pipelines[unscored].name}: no usable frame has room for one away ` +
        'from its edges, its masked pixels and the objects found. Test a run on a larger field, or on better frames.',
    );
  }
  const frozen = await runFrozen(job, planner.frozen(), during('frozen control'));
  return tested.map(({ tally, sample }, index) => ({
    signed,
    rms,
    widths,
    passes,
    points: tally.points,
    tracks: tally.realTracks,
    ...sample.finish(cadenceS),
    summary: runs[index].summary as Summary,
    frozen: frozen.at(index),
  }));
}

/** The content of completeness.json for each of the runs. */
export async function testRuns(
  job: Job,
  runs: readonly StoredRun[],
  options: InjectionOptions & Control,
): Promise<Completeness[]> {
  const { plan } = job;
  const { scaleKm, cadenceS } = samplingOf(job);
  const { seed = 1, minHeight } = options;
  return (await gatherEvidence(job, runs, options)).map((evidence, index) => {
    const { name, inputs } = plan.pipelines[index];
    const notes = Object.keys(inputs)
      .slice(1)
      .map((channel) => ({
        code: 'completeness-channel',
        message:
          `In "${channel}" each point was made as strong as the median object that was found, so the test does not ` +
          'show what a cut on that channel loses.',
      }));
    if (plan.scaleKm === null)
      notes.push({
        code: 'scale-unknown',
        message: `The scale is unknown, so the points were drawn for ${scaleKm} km/px.`,
      });
    if (plan.cadenceS === null && plan.frames.length > 1)
      notes.push({
        code: 'cadence-unknown',
        message: `The cadence is unknown, so the points were moved as for ${cadenceS} s.`,
      });
    if (runs[index].record.revised)
      notes.push({
        code: 'completeness-without-edits',
        message: 'The test is of the pipeline alone, without the edits of this run.',
      });
    const result = completenessOf(evidence, { pipeline: name, seed, minHeight, notes });
    sendWarnings(options, ...result.notices);
    return result;
  });
}
