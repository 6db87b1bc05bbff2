import { readBytes, type FileSource } from '../io/source.js';

const PROBE_BYTES = 4096;

/** The start of the first line that begins after `position`. */
function nextLine(source: FileSource, position: number): number {
  for (let at = position; at < source.size; at += PROBE_BYTES) {
    const found = readBytes(source, at, Math.min(PROBE_BYTES, source.size - at)).indexOf('\n');
    if (found >= 0) return at + found + 1;
  }
  return source.size;
}

/** Where the first row whose first cell is at least `key` starts, in a table that ascends in that cell. */
export function findRow(source: FileSource, key: number): number {
  let [low, high] = [0, source.size];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const start = nextLine(source, middle);
    const first = parseInt(readBytes(source, start, Math.min(24, source.size - start)).toString(), 10);
    if (first < key) low = start;
    else high = middle;
  }
  return nextLine(source, low);
}
