import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  failingLine,
  messageOf,
  TABLE_NAMES,
  UserError,
  type Registry,
  type StoredRun,
  type Writer,
} from '@mbptrack/core';
import { moveFile } from './file-system.js';
import { filesUnder, isManifest, isPresent } from './ownership.js';

/** Runs one export format in a folder of its own, so that it cannot overwrite the run's files. */
export async function exportTables(run: StoredRun, format: string, registry: Registry): Promise<void> {
  const writer = registry.writers.get(format) as Writer;
  const origin = registry.originOf(writer);
  const directory = join(run.directory, '.export');
  mkdirSync(directory);
  try {
    await writer.write({ directory, tables: TABLE_NAMES.map((name) => run.table(name)), record: run.record });
  } catch (error) {
    if (origin === null || error instanceof UserError) throw error;
    throw new UserError(
      `The writer "${format}" failed: ${messageOf(error)}. Correct the plugin ${failingLine(origin, error)}.`,
    );
  }
  for (const file of filesUnder(directory)) {
    const target = join(run.directory, file);
    if (isPresent(target) || isManifest(file) || file === 'report.html') {
      throw new UserError(
        `The writer "${format}" made ${file}, a name that the run needs. Choose another in ${origin}.`,
      );
    }
    mkdirSync(dirname(target), { recursive: true });
    moveFile(join(directory, file), target);
  }
  rmSync(directory, { recursive: true });
}
