import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '@mbptrack/core';
import { readJson, writeJson } from './json-file.js';
import { lock } from './lock.js';
import { filesUnder, isFileInside, isManifest, isPresent, ownFiles } from './ownership.js';

const LOCK_FILE = 'lock';
const HANDOVER_FILE = 'handover.json';

export function workFolderOf(out: string): string {
  return resolve(out, '.mbptrack-work');
}

function removeIfEmpty(directory: string): void {
  if (existsSync(directory) && readdirSync(directory).length === 0) rmdirSync(directory);
}

/**
 * A folder that results go to. They are built in a hidden work folder inside it and moved into
 * place only when whole, so it never looks finished when it is not.
 */
export class OutputFolder {
  readonly directory: string;
  readonly work: string;
  /** Where the new results are written. */
  readonly staged: string;
  private readonly wasMade: boolean;
  private readonly unlock: () => void;

  /** Takes the folder for this process, until `close`. */
  constructor(readonly label: string) {
    if (!label) throw new UserError('No output folder was given. Pass --out DIR.');
    this.directory = resolve(label);
    this.work = workFolderOf(label);
    this.staged = join(this.work, 'staged');
    this.wasMade = !existsSync(this.directory);
    mkdirSync(this.directory, { recursive: true });
    mkdirSync(this.work, { recursive: true });
    this.unlock = lock(join(this.work, LOCK_FILE), label);
    // A process that died while moving whole results into place.
    if (existsSync(join(this.work, HANDOVER_FILE))) this.handOver(true);
    rmSync(this.staged, { recursive: true, force: true });
    mkdirSync(this.staged);
  }

  get hasResults(): boolean {
    return ownFiles(this.directory).length > 0;
  }

  refuseResultsUnless(force: boolean | undefined): void {
    if (this.hasResults && !force) {
      throw new UserError(
        `${this.label} already holds results. Choose another --out, or pass --force to replace them.`,
      );
    }
  }

  /** Refuses to go on if writing these files would overwrite one that is not ours. */
  refuseForeign(files: readonly string[]): void {
    const ours = new Set(ownFiles(this.directory));
    const foreign = files.find((file) => isPresent(join(this.directory, file)) && !ours.has(file));
    if (foreign) {
      throw new UserError(
        `${join(this.label, foreign)} is in the way, and it belongs to no finished mbptrack run, so it stays ` +
          'even with --force. Move it, or choose another --out.',
      );
    }
  }

  /** Forgets any unfinished work. */
  clearWork(): void {
    for (const name of readdirSync(this.work).filter((entry) => entry !== LOCK_FILE && entry !== 'staged')) {
      try {
        rmSync(join(this.work, name), { recursive: true, force: true });
      } catch {
        // A network file system keeps a log that a job still has open.
      }
    }
  }

  /** Replaces the earlier results with the staged ones. */
  publish(): void {
    const files = filesUnder(this.staged);
    this.refuseForeign(files);
    // Before anything is removed, since a file may stand where a folder must go.
    for (const file of files) mkdirSync(dirname(join(this.directory, file)), { recursive: true });
    writeJson(join(this.work, HANDOVER_FILE), { earlier: ownFiles(this.directory), files });
    this.handOver(false);
  }

  close(): void {
    if (!existsSync(join(this.work, HANDOVER_FILE))) rmSync(this.staged, { recursive: true, force: true });
    this.unlock();
    removeIfEmpty(this.work);
    if (this.wasMade) removeIfEmpty(this.directory);
  }

  /** Safe to repeat after a crash at any point. The manifests go first and come last. */
  private handOver(recovering: boolean): void {
    const { earlier, files } = readJson<Record<string, string[]>>(
      join(this.work, HANDOVER_FILE),
      `Delete ${this.work}.`,
    );
    const waiting = new Set(files.filter((file) => isFileInside(this.staged, file)));
    const moved = new Set(recovering ? files.filter((file) => !waiting.has(file)) : []);
    const rank = (file: string): number => (isManifest(file) ? (dirname(file) === '.' ? 2 : 1) : 0);
    const stale = earlier.filter((file) => !moved.has(file) && isFileInside(this.directory, file));
    for (const file of stale.sort((a, b) => rank(b) - rank(a))) rmSync(join(this.directory, file));
    for (const file of [...waiting].sort((a, b) => rank(a) - rank(b))) {
      renameSync(join(this.staged, file), join(this.directory, file));
    }
    const folders = new Set(stale.flatMap((file) => [dirname(file), dirname(dirname(file))]));
    for (const folder of [...folders]
      .filter((name) => name !== '.')
      .sort()
      .reverse())
      removeIfEmpty(join(this.directory, folder));
    this.clearWork();
  }
}

export async function inOutputFolder<Result>(
  out: string,
  work: (folder: OutputFolder) => Promise<Result>,
): Promise<Result> {
  const folder = new OutputFolder(out);
  try {
    return await work(folder);
  } finally {
    folder.close();
  }
}
