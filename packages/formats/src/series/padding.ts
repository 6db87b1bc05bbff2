import { looksLikePadding, type Frame } from './padding-evidence.js';

/** Padding runs at least this far from a corner along an edge. */
const SHORTEST_RUN = 8;

function runsFrom(data: Float32Array, start: number, step: number): boolean {
  for (let i = 1; i < SHORTEST_RUN; i++) if (data[start + i * step] !== data[start]) return false;
  return true;
}

/** Sets to NaN the pixels of one value that are joined to `seed`, a run at a time. */
function flood({ data, width }: Frame, seed: number): number {
  const value = data[seed];
  const pending = [seed];
  let count = 0;
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    if (data[at] !== value) continue;
    const rowStart = at - (at % width);
    let [start, end] = [at, at + 1];
    while (start > rowStart && data[start - 1] === value) start--;
    while (end < rowStart + width && data[end] === value) end++;
    data.fill(NaN, start, end);
    count += end - start;
    for (let shift = -width; shift <= width; shift += 2 * width) {
      if (start + shift < 0 || start + shift >= data.length) continue;
      for (let i = start + shift, inRun = false; i < end + shift; i++) {
        const matches = data[i] === value;
        if (matches && !inRun) pending.push(i);
        inRun = matches;
      }
    }
  }
  return count;
}

/**
 * Sets flat padding to NaN and returns how many pixels that was. A field of view is convex, so padding
 * round it always holds a corner of the frame: a frame without any costs a look at the four corners.
 */
export function invalidatePadding(
  data: Float32Array,
  width: number,
  height: number,
  signed: boolean,
): number {
  if (width < 2 * SHORTEST_RUN || height < 2 * SHORTEST_RUN) return 0;
  const frame = { data, width, height };
  const corners = [0, width - 1, (height - 1) * width, height * width - 1];
  const flat = corners.filter(
    (corner, i) =>
      runsFrom(data, corner, i % 2 === 0 ? 1 : -1) || runsFrom(data, corner, i < 2 ? width : -width),
  );
  let count = 0;
  for (const value of new Set(flat.map((corner) => data[corner]))) {
    const seeds = corners.filter((corner) => data[corner] === value);
    if (!looksLikePadding(frame, value, seeds.length, signed)) continue;
    for (const seed of seeds) count += flood(frame, seed);
  }
  return count;
}
