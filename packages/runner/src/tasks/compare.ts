import { join } from 'node:path';
import { compareRuns, scoredRun, type Contender, type Comparison } from '@mbptrack/analysis';
import { suggest, UserError, type LoadedPipeline } from '@mbptrack/core';
import { writeReport } from '@mbptrack/report';
import { writeJson, inOutputFolder, filesUnder, storedRun } from '@mbptrack/run-folder';
import { refuseRunningShards } from '../cluster/shard-files.js';
import { storeCompleteness, testRuns } from '../completeness/test-runs.js';
import { checkpoint } from '../host/checkpoint.js';
import type { DataOptions, OutputOptions } from '../host/options.js';
import { openPipeline } from '../host/pipelines.js';
import { openTruth, type Truth } from '../input/truth.js';
import { describeJob } from '../job/describe-job.js';
import { inSession, type Session } from '../job/session.js';
import { filesOf, refuseUnfinishedUnless } from '../output/journaled-run.js';
import { pixelsOf } from '../output/run-pixels.js';
import { writeRuns } from '../output/write-runs.js';

export interface CompareOptions extends DataOptions, OutputOptions {
  /** YAML files or shipped names. A value in `set` goes to each pipeline that has its stage. */
  readonly pipelines: readonly string[];
  /** A CSV of points or tracks, or a label image. */
  readonly truth?: string;
  /** Also tests each pipeline with the same artificial points, as `completeness` does. */
  readonly completeness?: boolean;
}

async function openPipelines(options: CompareOptions): Promise<LoadedPipeline[]> {
  if (options.pipelines.length === 0) throw new UserError('No pipeline was given. Name each with -p.');
  const loaded: LoadedPipeline[] = [];
  for (const name of options.pipelines)
    loaded.push(await openPipeline(name, { ...options, onlyIfPresent: true }));
  const ids = [...new Set(loaded.flatMap(({ pipeline }) => Object.keys(pipeline.stages)))];
  for (const key of Object.keys(options.set ?? {})) {
    const [id] = key.split('.');
    if (![...ids, 'assumes', 'inputs'].includes(id)) {
      throw new UserError(`--set ${key}: no pipeline has a stage "${id}". ${suggest(id, ids)}`);
    }
  }
  return loaded;
}

/** Safe on every file system, and different from each other even where case does not count. */
function folderNames(loaded: readonly LoadedPipeline[]): string[] {
  const taken = new Set(['compare.json', 'report.html']);
  return loaded.map(({ pipeline }) => {
    const stem = pipeline.name.replace(/[^\w.-]+/g, '_').replace(/^[.-]/, '_');
    let name = stem;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

async function writeComparison(
  session: Session,
  staged: string,
  names: readonly string[],
  { truth, completeness }: { truth?: Truth; completeness?: boolean },
): Promise<Comparison> {
  const records = await writeRuns(
    session,
    names.map((name) => join(staged, name)),
  );
  const runs = records.map((record, pipelineIndex) => storedRun(join(staged, names[pipelineIndex]), record));
  try {
    const tests = completeness
      ? await testRuns(session.job, new Map(runs.entries()), session.control)
      : undefined;
    for (const [pipelineIndex, test] of tests ?? []) storeCompleteness(runs[pipelineIndex], test);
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
        completeness: tests?.get(pipelineIndex),
      });
    }
    const comparison = compareRuns(contenders, truth?.path ?? null);
    if (session.job.report) {
      const { plan, resources } = session;
      const shown = runs.map((run, pipelineIndex) => ({
        run,
        pixels: pixelsOf(run.directory, plan, plan.pipelines[pipelineIndex], resources),
      }));
      // Each run's own report was written before its test.
      for (const one of tests ? shown : []) await writeReport(join(one.run.directory, 'report.html'), [one]);
      await writeReport(join(staged, 'report.html'), shown, comparison, truth?.judge);
    }
    await checkpoint(session.control);
    writeJson(join(staged, 'compare.json'), { ...comparison, files: filesUnder(staged) });
    return comparison;
  } finally {
    for (const run of runs) run.close();
  }
}

export async function compare(options: CompareOptions): Promise<Comparison> {
  const loaded = await openPipelines(options);
  const truth = options.truth === undefined ? undefined : await openTruth(options.truth, options.onWarning);
  const planned = await describeJob(loaded, options);
  truth?.checkFits({ ...planned.job.plan, frames: planned.plan.frames.map(({ index }) => index) });
  const names = folderNames(loaded);
  return inOutputFolder(options.out, async (folder) => {
    refuseRunningShards(folder);
    refuseUnfinishedUnless(options.force, folder);
    folder.refuseResultsUnless(options.force);
    const inRuns = names.flatMap((name) => filesOf(planned.job).map((file) => `${name}/${file}`));
    folder.refuseForeign(['compare.json', ...(planned.job.report ? ['report.html'] : []), ...inRuns]);
    const comparison = await inSession(planned, options, (session) =>
      writeComparison(session, folder.staged, names, { truth, completeness: options.completeness }),
    );
    folder.publish();
    return comparison;
  });
}
