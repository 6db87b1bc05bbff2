import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { messageOf, UserError } from '@mbptrack/core';

const FIRST_POLL_MS = 500;
const SLOWEST_POLL_MS = 30_000;
// A busy controller times out now and then.
const MOST_FAILED_POLLS = 10;

/** Nothing inside single quotes is special to a POSIX shell but the quote itself. */
export function shellQuote(word: string): string {
  return /^[\w./:=,@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** As in `0-3,7`. */
export function arraySpec(indices: readonly number[]): string {
  const ranges: [number, number][] = [];
  for (const index of indices) {
    const last = ranges.at(-1);
    if (last?.[1] === index - 1) last[1] = index;
    else ranges.push([index, index]);
  }
  return ranges.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`)).join(',');
}

async function slurm(command: string, words: readonly string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, words)).stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: string };
    if (code === 'ENOENT') {
      throw new UserError(
        `${command} is not on the PATH. Submit from a Slurm login node, or use plan, shard and merge.`,
      );
    }
    throw new UserError(
      `${command} failed: ${stderr?.trim() || messageOf(error)}\nCheck --partition, --account, --time and --mem.`,
    );
  }
}

/** Returns the job's id. */
export async function sbatch(words: readonly string[]): Promise<string> {
  const output = await slurm('sbatch', words);
  const id = /^(?:Submitted batch job )?(\d+)(;.*)?$/m.exec(output)?.[1];
  if (!id)
    throw new UserError(
      `sbatch gave no job id, but "${output.trim()}". Look at squeue before you submit again.`,
    );
  return id;
}

export async function cancel(id: string): Promise<void> {
  await slurm('scancel', [id]);
}

export async function isQueued(ids: readonly string[]): Promise<boolean> {
  try {
    return (await slurm('squeue', ['--noheader', '--format=%i', `--jobs=${ids.join(',')}`])).trim() !== '';
  } catch (error) {
    // The controller forgets a job some minutes after it ends.
    if (/invalid job id/i.test(messageOf(error))) return false;
    throw error;
  }
}

export async function waitFor(
  ids: readonly string[],
  onPoll: () => void,
  signal?: AbortSignal,
): Promise<void> {
  let failures = 0;
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(SLOWEST_POLL_MS, 1.2 * pause)) {
    await sleep(pause, undefined, { signal });
    onPoll();
    try {
      if (!(await isQueued(ids))) return;
      failures = 0;
    } catch (error) {
      if (++failures === MOST_FAILED_POLLS) throw error;
    }
  }
}
