import { join } from 'node:path';
import { UserError, type RunRecord } from '@mbptrack/core';
import { writeReport } from '@mbptrack/report';
import { checkpoint } from '../host/checkpoint.js';
import { exportTables } from '../output/export-tables.js';
import { writeJson } from '../output/json-file.js';
import { filesUnder } from '../output/ownership.js';
import { describeRun, seconds, stageSeconds } from '../output/run-record.js';
import { RunWriter, type Written } from '../output/run-writer.js';
import { storedRun } from '../stored/open-run.js';
import { pixelsOf } from '../stored/run-pixels.js';
import type { Pass, Session } from './session.js';
import { workerCount } from './workers.js';

function unusableWarnings({ unusable }: Written, total: number): string[] {
  const unreadable = unusable.filter(({ status }) => status === 'unreadable');
  if (unreadable.length === total)
    throw new UserError(`No frame could be used. The first: ${unreadable[0].note}`);
  return ['unreadable', 'blank', 'skipped'].flatMap((status) => {
    const [first, ...others] = unusable.filter((frame) => frame.status === status);
    if (!first) return [];
    const verb = others.length > 0 ? 'are' : 'is';
    return `${others.length + 1} of ${total} frames ${verb} ${status}, as frames.csv records. Frame ${first.frame}: ${first.note}`;
  });
}

async function complete(
  session: Session,
  place: number,
  directory: string,
  draft: RunRecord,
  started: number,
): Promise<RunRecord> {
  const { job, plan, registry, bench } = session;
  const run = storedRun(directory, draft);
  const stagesS = { ...draft.timings.stagesS };
  try {
    for (const format of job.formats) {
      await checkpoint(session.control);
      await exportTables(run, format, registry);
    }
    if (job.report) {
      await checkpoint(session.control);
      const reportStarted = performance.now();
      await writeReport(join(directory, 'report.html'), [
        { run, pixels: pixelsOf(directory, plan, plan.pipelines[place], bench) },
      ]);
      stagesS['(report)'] = seconds(performance.now() - reportStarted);
    }
  } finally {
    run.close();
  }
  await checkpoint(session.control);
  const timings = { ...draft.timings, totalS: seconds(performance.now() - started), stagesS };
  const record = { ...draft, timings, files: filesUnder(directory) };
  writeJson(join(directory, 'run.json'), record);
  return record;
}

/** Runs a job, and writes a whole run folder for each of its pipelines. */
export async function writeRuns(
  session: Session,
  directories: readonly string[],
  pass: Omit<Pass, 'onFrame'> = {},
): Promise<RunRecord[]> {
  const started = performance.now();
  const { plan, bench, warnings } = session;
  const writers: RunWriter[] = [];
  try {
    for (const directory of directories)
      writers.push(new RunWriter(directory, session, writers.length, bench));
    const milliseconds = await session.pass({
      ...pass,
      async onFrame(finished) {
        for (const writer of writers) await writer.add(finished);
      },
    });
    const records: RunRecord[] = [];
    for (const [place, pipeline] of plan.pipelines.entries()) {
      const written = writers[place].finish();
      for (const message of unusableWarnings(written, plan.frames.length)) warnings.add(place, message);
      const timings = {
        totalS: seconds(performance.now() - started),
        workers: workerCount(session.job, session.control.workers),
        reusedFrames: pass.journal?.inherited ?? 0,
        stagesS: stageSeconds(pipeline, milliseconds),
      };
      const draft = describeRun(session.job, pipeline, { ...written, warnings: warnings.of(place), timings });
      records.push(await complete(session, place, directories[place], draft, started));
    }
    return records;
  } finally {
    for (const writer of writers) writer.abandon();
  }
}
