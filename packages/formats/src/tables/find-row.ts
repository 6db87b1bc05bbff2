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

/** Where the first row from `key` on starts, in a table that ascends in its first cell, and then in its second. */
export function findRow(source: FileSource, key: number, secondKey = -Infinity): number {
  let [low, high] = [0, source.size];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const start = nextLine(source, middle);
    const text = readBytes(source, start, Math.min(48, source.size - start)).toString();
    const [first, second] = text.split(',', 2).map((cell) => parseInt(cell, 10));
    if (first < key || (first === key && second < secondKey)) low = start;
    else high = middle;
  }
  return nextLine(source, low);
}
