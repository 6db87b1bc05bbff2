import type { Range } from './page-data.js';

const CLIP_LENGTH = 10;
const MAX_CLIPS = 5;

/**
 * Picks `count` of the candidates as clips of neighbours, from the first to the last. Bright points
 * live for few frames, so evenly spaced frames would show no motion to judge the tracking by.
 */
export function chooseClips(candidates: readonly number[], count: number): number[][] {
  if (candidates.length <= count) return [[...candidates]];
  const clips = Math.min(MAX_CLIPS, Math.max(1, Math.floor(count / CLIP_LENGTH)));
  return Array.from({ length: clips }, (_, clip) => {
    const skipped = clips === 1 ? 0 : Math.round((clip * (candidates.length - count)) / (clips - 1));
    const start = (n: number): number => skipped + Math.round((n * count) / clips);
    return candidates.slice(start(clip), start(clip + 1));
  });
}

/** Widens each clip both ways while the frames' `rows` stay within `budget` in all, and joins those that meet. */
export function widenClips(clips: readonly Range[], rows: ArrayLike<number>, budget: number): Range[] {
  const windows = clips.map((clip) => ({ ...clip }));
  let left = budget;
  for (const { first, last } of windows) for (let i = first; i <= last; i++) left -= rows[i];
  const take = (index: number): boolean => {
    const free =
      index >= 0 && index < rows.length && windows.every((it) => index < it.first || index > it.last);
    if (!free || rows[index] > left) return false;
    left -= rows[index];
    return true;
  };
  for (let grown = true; grown;) {
    grown = false;
    for (const window of windows) {
      const [earlier, later] = [take(window.first - 1), take(window.last + 1)];
      if (earlier) window.first--;
      if (later) window.last++;
      grown ||= earlier || later;
    }
  }
  const joined: typeof windows = [];
  for (const window of windows) {
    const previous = joined.at(-1);
    if (previous?.last === window.first - 1) previous.last = window.last;
    else joined.push(window);
  }
  return joined;
}

const LISTED_RANGES = 8;

/** "0–11, 144–155". */
export function describeRanges(ranges: readonly Range[]): string {
  const listed = ranges
    .slice(0, LISTED_RANGES)
    .map(({ first, last }) => (first === last ? first : `${first}–${last}`));
  return [...listed, ...(ranges.length > LISTED_RANGES ? ['…'] : [])].join(', ');
}
