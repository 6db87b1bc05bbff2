import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { UserError } from '@mbptrack/core';

const HEARTBEAT_MS = 20_000;
// A process on another machine cannot be asked, so its lock counts while it keeps touching the file.
const STALE_MS = 120_000;

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  try {
    // A killed process that its parent has not yet reaped still answers.
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

/** Who holds a lock, if anyone still does. */
export function holderOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  const [pid, host] = stats ? readFileSync(path, 'utf8').split(' ') : [];
  if (!stats || !host) return undefined;
  const held = host === hostname() ? isAlive(Number(pid)) : Date.now() - stats.mtimeMs < STALE_MS;
  return held ? `process ${pid} on ${host}` : undefined;
}

/** Keeps two processes from writing to one place. Returns the function that unlocks. */
export function lock(path: string, subject: string): () => void {
  const holder = holderOf(path);
  if (holder)
    throw new UserError(`${subject} is in use by ${holder}. Wait for it to end; if it has, delete ${path}.`);
  rmSync(path, { force: true });
  writeFileSync(path, `${process.pid} ${hostname()}`, { flag: 'wx' });
  const heartbeat = setInterval(() => {
    if (statSync(path, { throwIfNoEntry: false })) utimesSync(path, new Date(), new Date());
  }, HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(path, { force: true });
  };
}
