import { join } from 'node:path';
import { compareRuns, scoredRun, type Contender } from '@mbptrack/analysis';
import { suggest, UserError, type Comparison, type LoadedPipeline } from '@mbptrack/core';
import { writeReport } from '@mbptrack/report';
import { checkpoint } from './host/checkpoint.js';
import { refuseRunningShards } from './cluster/shard-files.js';
import { openPipeline } from './host/pipelines.js';
import { explainingSystemErrors } from './host/system-errors.js';
import { describeJob } from './job/describe-job.js';
import { filesOf, refuseUnfinishedUnless } from './job/journaled-run.js';
import { inSession, type Session } from './job/session.js';
import { writeRuns } from './job/write-runs.js';
import type { DataOptions, OutputOptions } from './options.js';
import { writeJson } from './output/json-file.js';
import { inOutputFolder } from './output/output-folder.js';
import { filesUnder } from './output/ownership.js';
import { storedRun } from './stored/open-run.js';
import { pixelsOf } from './stored/run-pixels.js';
import { openTruth, type Truth } from './truth.js';

export interface CompareOptions extends DataOptions, OutputOptions {
  /** YAML files or shipped names. A value in `set` goes to each pipeline that has its stage. */
  readonly pipelines: readonly string[];
  /** A CSV of points or tracks, or a label image. */
  readonly truth?: string;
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
  truth: Truth | undefined,
): Promise<Comparison> {
  const records = await writeRuns(
    session,
    names.map((name) => join(staged, name)),
  );
  const runs = records.map((record, place) => storedRun(join(staged, names[place]), record));
  try {
    const contenders: Contender[] = [];
    for (const [place, stored] of runs.entries()) {
      await checkpoint(session.control);
      const run = scoredRun(stored);
      const score = (await truth?.score(run)) ?? null;
      contenders.push({ name: names[place], directory: names[place], run, summary: stored.summary, score });
    }
    const comparison = compareRuns(contenders, truth?.path ?? null);
    if (session.job.report) {
      const { plan, bench } = session;
      const shown = runs.map((run, place) => ({
        run,
        pixels: pixelsOf(run.directory, plan, plan.pipelines[place], bench),
      }));
      await writeReport(join(staged, 'report.html'), shown, comparison);
    }
    await checkpoint(session.control);
    writeJson(join(staged, 'compare.json'), { ...comparison, files: filesUnder(staged) });
    return comparison;
  } finally {
    for (const run of runs) run.close();
  }
}

/** Runs several pipelines over one read of a series, with shared stages computed once. */
export function compare(options: CompareOptions): Promise<Comparison> {
  return explainingSystemErrors(options.out, async () => {
    const loaded = await openPipelines(options);
    const truth = options.truth === undefined ? undefined : await openTruth(options.truth);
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
        writeComparison(session, folder.staged, names, truth),
      );
      folder.publish();
      return comparison;
    });
  });
}
