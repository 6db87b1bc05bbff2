// Runs the pipelines on one of the user's frames held still, where every event and every speed is false.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Summary } from '@mbptrack/analysis';
import { inSession, planJob, resultIn, writeRuns, type Control, type Job } from '@mbptrack/runner';
import type { Frozen } from '@mbptrack/simulator';
import { within } from './survey.js';

/** The control takes this share of the series, within these limits. */
const FRAMES = { share: 0.4, least: 40, most: 100 };
/** A large field has objects enough in fewer frames, and moving its pixels is costly. */
const LARGE = { mostPixels: 2e7, leastFrames: 20 };
const FEWEST_FRAMES = 8;

/** Returns each pipeline's summary, or none if the series is too short. */
export async function runFrozen(job: Job, frozen: Frozen | undefined, control: Control): Promise<Summary[]> {
  const { frames, pipelines, width, height } = job.plan;
  if (!frozen || frames.length < FEWEST_FRAMES) return [];
  const affordable = Math.max(LARGE.leastFrames, Math.floor(LARGE.mostPixels / (width * height)));
  const wanted = Math.max(Math.round(FRAMES.share * frames.length), FRAMES.least);
  const end = Math.min(wanted, FRAMES.most, affordable);
  const part = within(job, { first: 0, end });
  const sources = part.sources.map((source, i) => ({
    ...source,
    paired: source.paired.map(() => job.sources[i].paired[frozen.offset]),
  }));
  const blurs = new Map([...frozen.blurs].map(([offset, sigma]) => [frames[0].index + offset, sigma]));
  const planned = await planJob({
    ...part,
    sources,
    frozen: { ...frozen, blurs },
    report: false,
    formats: [],
  });
  const folder = mkdtempSync(join(tmpdir(), 'mbptrack-frozen-'));
  try {
    const directories = pipelines.map((_, index) => join(folder, String(index)));
    await inSession(planned, control, (session) => writeRuns(session, directories));
    return directories.map((directory) => resultIn(directory).summary);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
