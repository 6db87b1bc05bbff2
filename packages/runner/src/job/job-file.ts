// The job of an unfinished run, kept in its work folder beside the journals.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, writeJson } from '@mbptrack/run-folder';
import type { Job } from './job.js';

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
