// The job of an unfinished run, kept in its work folder beside the journals.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, writeJson } from '@mbptrack/run-folder';
import type { Job } from './job.js';
import { sameStamp } from './stamps.js';

export const JOB_FILE = 'job.json';
export const LOCAL_JOURNAL = 'local.journal';

export function saveJob(work: string, job: Job): void {
  writeJson(join(work, JOB_FILE), job, 0);
}

export function loadJob(work: string): Job | undefined {
  const path = join(work, JOB_FILE);
  return existsSync(path) ? readJson<Job>(path, 'Start again with --force.') : undefined;
}

export function shardJournals(work: string): string[] {
  const names = readdirSync(work).filter((name) => name.endsWith('.journal') && name !== LOCAL_JOURNAL);
  return names.map((name) => join(work, name));
}

/** The input files that were modified between two descriptions of the same job. */
export function modifiedFiles(earlier: Job, now: Job): string[] {
  return now.sources.flatMap(({ files }, source) =>
    files.filter((file, i) => !sameStamp(file, earlier.sources[source]?.files[i])).map(({ path }) => path),
  );
}

/** What makes the frames of an earlier job unfit for this one, the files' contents aside. */
export function changeSince(earlier: Job, now: Job): string | undefined {
  const differ = (part: (job: Job) => unknown): boolean =>
    JSON.stringify(part(earlier)) !== JSON.stringify(part(now));
  if (differ((job) => job.version)) return `the version of mbptrack (it was ${earlier.version})`;
  if (differ((job) => job.plan.pipelines)) return 'the pipeline';
  if (differ((job) => job.plugins)) return "a plugin's code";
  if (differ((job) => job.plan.points)) return 'a file of points that the pipeline reads';
  if (differ((job) => job.sources.map(({ files }) => files.map(({ path }) => path))))
    return 'the list of input files';
  if (differ((job) => [job.keepPadding, job.sources.map(({ readOptions }) => readOptions)]))
    return 'the way the inputs are read';
  if (earlier.skipBad && !now.skipBad) return '--skip-bad';
  if (differ((job) => [{ ...job.plan, keep: [] }, job.sources.map(({ paired }) => paired)])) {
    return 'the choice of frames, their times or the scale';
  }
  return undefined;
}
