import { UserError, type Point, type CodedMessage } from '@mbptrack/core';
import { statSync } from 'node:fs';
import { identifyFile } from '../io/signatures.js';
import { readBytes, withFile } from '../io/source.js';
import { LIMITS } from '../limits.js';
import { toUtf8 } from './decode-text.js';
import { parsePointTable, type TableListener } from './point-table.js';
import { isRegionFile, parseRegions } from './regions.js';
import { hasHeader } from './table-layout.js';

const HEAD_BYTES = 2 ** 16;

/** Bytes of an unknown code page are let through, and decode as U+FFFD. */
export function readText(path: string): Buffer {
  const bytes = withFile(path, (source) => {
    if (source.size <= LIMITS.textBytes) return readBytes(source, 0, source.size);
    throw new UserError(
      `${path} is larger than the limit of ${LIMITS.textBytes / 2 ** 20} MiB for a table. ` +
        'Keep only the columns and frames that you need.',
    );
  });
  return toUtf8(bytes, path);
}

/** Whether a path names a table and not images: by its ending, or else by how it begins. */
export function isPointFile(path: string): boolean {
  if (/\.(e?csv|tsv|tab|txt|dat|reg|xlsx?)$/i.test(path)) return true;
  try {
    if (!statSync(path).isFile() || identifyFile(path)) return false;
    const bytes = withFile(path, (source) => readBytes(source, 0, Math.min(source.size, HEAD_BYTES)));
    const head = toUtf8(bytes, path);
    return isRegionFile(head) || hasHeader(head);
  } catch {
    return false;
  }
}

/** Reads picked points or truth from a table or a DS9 region file. A table may have no rows. */
export function readPoints(
  path: string,
  onRow?: TableListener['onRow'],
  warn: (message: CodedMessage) => void = () => undefined,
): Point[] {
  const text = readText(path);
  if (isRegionFile(text)) return parseRegions(text, path);
  const { points, firstLoneParticle } = parsePointTable(text, path, { onRow, warn });
  const fields = Object.entries(points);
  return Array.from(points.x, (_, row) => {
    const point: Record<string, number | boolean> = {};
    for (const [field, values] of fields)
      if (!Number.isNaN(values[row])) point[field] = field === 'ignore' ? values[row] !== 0 : values[row];
    // Runs record a hash of the points as JSON, in which a lone spot's particle is the last key.
    if ((point.particle as number) >= firstLoneParticle && delete point.particle)
      point.particle = points.particle?.[row] as number;
    return point as unknown as Point;
  });
}
