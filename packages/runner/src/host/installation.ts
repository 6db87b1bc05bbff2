import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file runs from dist/ in a package and from its source folder in tests.
function findRoot(directory: string): string {
  if (existsSync(join(directory, 'pipelines', 'crockett2009.yaml'))) return directory;
  if (dirname(directory) === directory)
    throw new Error("mbptrack's own files are missing. Install it again.");
  return findRoot(dirname(directory));
}

export const ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));
export const SHIPPED_PIPELINES = join(ROOT, 'pipelines');
export const VERSION = (JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { version: string })
  .version;
