import type { DetectedObject, Mask } from '@mbptrack/core/plugin';
import binary from './generated/runs.js';
import { loadKernels, scratch } from '@mbptrack/core/math';

const kernels = loadKernels<{
  findRuns(mask: number, width: number, rows: number, firstIndex: number, runs: number): number;
}>(binary);

const BAND_ROWS = 64;
let runBuffer = new Int32Array(1 << 16);

/** Pairs of start and end indices. The result is valid until the next call. */
function runsOf(mask: Mask): Int32Array {
  const [height, width] = mask.shape;
  const { band, found } = scratch({
    band: [Uint8Array, width * BAND_ROWS],
    found: [Int32Array, (width + 1) * BAND_ROWS],
  });
  let length = 0;
  for (let y = 0; y < height; y += BAND_ROWS) {
    const rows = Math.min(BAND_ROWS, height - y);
    band.set(mask.data.subarray(y * width, (y + rows) * width));
    const count = kernels().findRuns(band.byteOffset, width, rows, y * width, found.byteOffset);
    if (length + count > runBuffer.length) {
      const larger = new Int32Array(2 * (length + count));
      larger.set(runBuffer);
      runBuffer = larger;
    }
    runBuffer.set(found.subarray(0, count), length);
    length += count;
  }
  return runBuffer.subarray(0, length);
}

/** Numbers the runs' 8-connected components from 0, in order of their first pixel. */
function connectRuns(runs: Int32Array, width: number): { owner: Int32Array; count: number } {
  const owner = new Int32Array(runs.length / 2);
  const rootOf = (start: number): number => {
    let run = start;
    while (owner[run] !== run) run = owner[run] = owner[owner[run]];
    return run;
  };
  let above = 0;
  let rowStart = 0;
  for (let run = 0; run < owner.length; run++) {
    owner[run] = run;
    while (runs[2 * run] >= rowStart + width) rowStart += width;
    const from = Math.max(runs[2 * run] - width - 1, rowStart - width);
    const to = Math.min(runs[2 * run + 1] - width + 1, rowStart);
    while (runs[2 * above + 1] <= from) above++;
    for (let other = above; runs[2 * other] < to; other++) {
      const mine = rootOf(run);
      const theirs = rootOf(other);
      owner[Math.max(mine, theirs)] = Math.min(mine, theirs);
    }
  }
  // A run's parent comes before it, so one forward pass turns parents into component numbers.
  let count = 0;
  for (let run = 0; run < owner.length; run++) owner[run] = owner[run] === run ? count++ : owner[owner[run]];
  return { owner, count };
}

/** Per component: its area, and the sums of its x and of its y. */
function sumComponents(runs: Int32Array, owner: Int32Array, count: number, width: number): Float64Array {
  const sums = new Float64Array(3 * count);
  for (let run = 0; run < owner.length; run++) {
    const length = runs[2 * run + 1] - runs[2 * run];
    const y = (runs[2 * run] / width) | 0;
    const at = 3 * owner[run];
    sums[at] += length;
    sums[at + 1] += length * (runs[2 * run] - y * width + (length - 1) / 2);
    sums[at + 2] += length * y;
  }
  return sums;
}

/** Writes each run's pixels at its component's place in `next`; a negative place leaves the component out. */
function spellOut(runs: Int32Array, owner: Int32Array, next: Int32Array, pixels: Int32Array): void {
  for (let run = 0; run < owner.length; run++) {
    let at = next[owner[run]];
    if (at < 0) continue;
    for (let pixel = runs[2 * run]; pixel < runs[2 * run + 1]; pixel++) pixels[at++] = pixel;
    next[owner[run]] = at;
  }
}

/**
 * The 8-connected components of a mask's set pixels, in order of their first pixel. `keep` sees each
 * centroid before the object is built, which is far cheaper than filtering afterwards; it must not label.
 */
export function labelMask(mask: Mask, keep?: (x: number, y: number) => boolean): DetectedObject[] {
  const width = mask.shape[1];
  const runs = runsOf(mask);
  const { owner, count } = connectRuns(runs, width);
  const sums = sumComponents(runs, owner, count, width);
  const starts = new Int32Array(count).fill(-1);
  const kept: number[] = [];
  let total = 0;
  for (let object = 0; object < count; object++) {
    const area = sums[3 * object];
    if (keep && !keep(sums[3 * object + 1] / area, sums[3 * object + 2] / area)) continue;
    kept.push(object);
    starts[object] = total;
    total += area;
  }
  const buffer = new ArrayBuffer(4 * total);
  spellOut(runs, owner, starts.slice(), new Int32Array(buffer));
  return kept.map((object) => {
    const area = sums[3 * object];
    return {
      pixels: new Int32Array(buffer, 4 * starts[object], area),
      x: sums[3 * object + 1] / area,
      y: sums[3 * object + 2] / area,
    };
  });
}
