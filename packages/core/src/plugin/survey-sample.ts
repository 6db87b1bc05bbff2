// An unusable frame of the sample gives way to one of the few after it.
const MOST_TRIES = 6;

/** For each of up to `count` equal parts of a series, the offsets from which to take the first usable frame. */
export function surveySample(total: number, count: number): { from: number; to: number }[] {
  const parts = total > 1 ? Math.min(total, Math.floor(count)) : 0;
  return Array.from({ length: parts }, (_, part) => {
    const [start, end] = [part, part + 1].map((edge) => Math.floor((edge * total) / parts));
    const from = Math.floor((start + end - 1) / 2);
    return { from, to: Math.min(end, from + MOST_TRIES) };
  });
}
