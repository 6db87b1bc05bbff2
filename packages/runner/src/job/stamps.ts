// What a run records of each input file, to notice later that it has changed.
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, statSync, type Stats } from 'node:fs';
import type { InputRecord, Series } from '@mbptrack/core';

export type Stamp = InputRecord['files'][number];

// Recorded fingerprints depend on these two, so they must never change.
const BLOCK_BYTES = 4096;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** A series of up to 64 MB is hashed whole. A larger one is sampled, so that it is not read twice. */
const BLOCKS = { perSeries: 16_384, leastPerFile: 8, leastPerFrame: 4 };

/** A write within this time of another may leave a file's times as they are, above all through a memory map. */
const SETTLING_MS = 60_000;

/** The state of each file that had settled when this process hashed it. Any later write changes that state. */
const settledStates = new WeakMap<Stamp, string>();

const stateOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => [ino, size, mtimeMs, ctimeMs].join();

function withOpenFile(path: string, describe: (file: number) => string): string | undefined {
  let file: number | undefined;
  try {
    return describe((file = openSync(path, 'r')));
  } catch {
    // The reader reports a file that cannot be read, and --skip-bad may let it through.
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Hashes one block from each of `blocks` equal parts of a file, or all of a file that is no larger than those. */
function fingerprintOf(path: string, bytes: number, blocks: number): string | undefined {
  const count = Math.min(blocks, Math.ceil(bytes / BLOCK_BYTES));
  const step = Math.max(BLOCK_BYTES, bytes / count);
  const [hash, block] = [createHash('sha256'), Buffer.allocUnsafe(BLOCK_BYTES)];
  return withOpenFile(path, (file) => {
    for (let i = 0; i < count; i++) {
      // The place within a part varies, or else every block might fall on a cube's padding.
      const start = Math.floor(i * step + ((i * GOLDEN_RATIO) % 1) * (step - BLOCK_BYTES));
      hash.update(block.subarray(0, readSync(file, block, 0, BLOCK_BYTES, start)));
    }
    return `${count}:${hash.digest('hex').slice(0, 16)}`;
  });
}

/** A missing file has -1 bytes. Without `blocks`, the content is not read. */
function stampOf(path: string, blocks = 0): Stamp {
  const stats = statSync(path, { throwIfNoEntry: false });
  const isSettled = stats && Date.now() - stats.ctimeMs > SETTLING_MS;
  const fingerprint = stats && blocks > 0 ? fingerprintOf(path, stats.size, blocks) : undefined;
  const stamp = { path, bytes: stats?.size ?? -1, modifiedMs: Math.round(stats?.mtimeMs ?? 0), fingerprint };
  if (fingerprint && isSettled) settledStates.set(stamp, stateOf(stats));
  return stamp;
}

export function stampsOf({ frames }: Series, fingerprinted: boolean): Stamp[] {
  const frameCounts = new Map<string, number>();
  for (const { path } of frames) frameCounts.set(path, (frameCounts.get(path) ?? 0) + 1);
  const perFile = Math.max(BLOCKS.leastPerFile, Math.ceil(BLOCKS.perSeries / frameCounts.size));
  return [...frameCounts].map(([path, count]) =>
    stampOf(path, fingerprinted ? Math.max(perFile, count * BLOCKS.leastPerFrame) : 0),
  );
}

/** Stamps a file again, with the same sample of its content as before. */
export function restamp({ path, fingerprint = '0' }: Stamp): Stamp {
  return stampOf(path, parseInt(fingerprint));
}

/** Compares files by content, so a copy passes. Where the earlier stamp has no fingerprint, only the sizes are compared. */
export function sameContent(earlier: Stamp, now: Stamp): boolean {
  return earlier.bytes === now.bytes && (!earlier.fingerprint || earlier.fingerprint === now.fingerprint);
}

/** Compares the modification time too, since old and new frames must not mix and a sample may miss a change. */
export function sameStamp(earlier: Stamp | undefined, now: Stamp): boolean {
  return earlier?.path === now.path && earlier.modifiedMs === now.modifiedMs && sameContent(earlier, now);
}

/** As in git, the inode and its change time spare a second hash. Opening the file makes NFS ask its server for them. */
function isUntouched(stamp: Stamp): boolean {
  return (
    settledStates.has(stamp) &&
    settledStates.get(stamp) === withOpenFile(stamp.path, (file) => stateOf(fstatSync(file)))
  );
}

export function changedFiles(stamps: readonly Stamp[]): string[] {
  return stamps
    .filter((stamp) => !isUntouched(stamp) && !sameStamp(stamp, restamp(stamp)))
    .map(({ path }) => path);
}
