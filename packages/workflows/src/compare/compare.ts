import { join } from 'node:path';
import { compareRuns, scoredRun, type Contender, type Comparison } from '@mbptrack/analysis';
import { UserError } from '@mbptrack/core';
import { writeReport } from '@mbptrack/report';
import { writeJson, filesUnder, storedRun } from '@mbptrack/run-folder';
import {
  inFreshFolder,
  checkpoint,
  type OutputOptions,
  openTruth,
  type Truth,
  describeJob,
  inSession,
  type Session,
  inputsOf,
  filesOf,
  RunImages,
  writeRuns,
  parseJob,
} from '@mbptrack/runner';
import { storeCompleteness, testRuns } from '../completeness/test-runs.js';
import { openContenders, type ContenderOptions, type Contenders } from './contenders.js';
import { checkRowsFit } from './other-tools.js';

export interface CompareOptions extends ContenderOptions, OutputOptions {
  /** A CSV of points or tracks, or a label image. */
  readonly truth?: string;
  /** Also tests each pipeline with the same artificial points, as `completeness` does. */
  readonly completeness?: boolean;
}

async function writeComparison(
  session: Session,
  staged: string,
  { pipelines, names }: Contenders,
  { truth, completeness }: { truth?: Truth; completeness?: boolean },
): Promise<Comparison> {
  const records = await writeRuns(
    session,
    names.map((name) => join(staged, name)),
  );
  const runs = records.map((record, pipelineIndex) => storedRun(join(staged, names[pipelineIndex]), record));
  try {
    // Another tool cannot be run again on frames with artificial points.
    const tests =
      completeness && pipelines.length > 0
        ? await testRuns(session.job, runs.slice(0, pipelines.length), session.control)
        : undefined;
    tests?.forEach((test, pipelineIndex) => storeCompleteness(runs[pipelineIndex], test));
    const contenders: Contender[] = [];
    for (const [pipelineIndex, stored] of runs.entries()) {
      await checkpoint(session.control);
      const run = scoredRun(stored);
      const score = (await truth?.score(run)) ?? null;
      contenders.push({
        name: names[pipelineIndex],
        directory: names[pipelineIndex],
        run,
        summary: stored.summary,
        score,
        completeness: tests?.[pipelineIndex],
      });
    }
    const comparison = compareRuns(contenders, truth?.path ?? null);
    if (session.job.report) {
      const reported = runs.map((run, pipelineIndex) => ({
        run,
        pixels: new RunImages(run.directory, session, pipelineIndex),
      }));
      // Each run's own report was written before its test.
      for (const one of tests ? reported : [])
        await writeReport(join(one.run.directory, 'report.html'), [one]);
      await writeReport(join(staged, 'report.html'), reported, comparison, truth?.judge);
    }
    await checkpoint(session.control);
    writeJson(join(staged, 'compare.json'), { ...comparison, files: filesUnder(staged) });
    return comparison;
  } finally {
    for (const run of runs) run.close();
  }
}

export async function compare(options: CompareOptions): Promise<Comparison> {
  const contenders = await openContenders(options);
  const { pipelines, others, names } = contenders;
  const truth = options.truth === undefined ? undefined : await openTruth(options.truth, options);
  const channels = Object.assign(
    {},
    options.channels,
    ...others.map((other) => other.channels),
  ) as CompareOptions['channels'];
  const described = await describeJob([...pipelines, ...others], parseJob({ ...options, channels }));
  const warnings = described.job.warnings.map((messages, i) => [
    ...messages,
    ...checkRowsFit(names[i], described.tables?.[i]?.points, described.job),
  ]);
  const planned = { ...described, job: { ...described.job, warnings } };
  if (options.completeness && planned.job.inMemory)
    throw new UserError(
      'The completeness test needs its frames and plugins in files. Give files, or leave it out.',
    );
  truth?.checkFits({ ...planned.job.plan, frames: planned.plan.frames.map(({ index }) => index) });
  const inputs = [...inputsOf(planned.job), ...(truth ? [truth.path] : [])];
  return inFreshFolder(options, inputs, (folder) => {
    const inRuns = names.flatMap((name) => filesOf(planned.job).map((file) => `${name}/${file}`));
    folder.refuseForeign(['compare.json', ...(planned.job.report ? ['report.html'] : []), ...inRuns]);
    return inSession(planned, options, (session) =>
      writeComparison(session, folder.staged, contenders, { truth, completeness: options.completeness }),
    );
  });
}
