import { statSync } from 'node:fs';
import type { InputRecord } from '@mbptrack/core';

export type Stamp = InputRecord['files'][number];

/** A missing file gets a stamp too, since --skip-bad may let one through. */
export function stampOf(path: string): Stamp {
  const stats = statSync(path, { throwIfNoEntry: false });
  return { path, bytes: stats?.size ?? -1, modifiedMs: Math.round(stats?.mtimeMs ?? 0) };
}

export function sameStamp(a: Stamp, b: Stamp | undefined): boolean {
  return a.path === b?.path && a.bytes === b.bytes && a.modifiedMs === b.modifiedMs;
}

export function changedFiles(stamps: readonly Stamp[]): string[] {
  return stamps.filter((stamp) => !sameStamp(stamp, stampOf(stamp.path))).map(({ path }) => path);
}
