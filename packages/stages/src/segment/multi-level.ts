// Descending through the levels, cells spread ring by ring over the pixels of each level, and every pixel joins its
// brightest neighbour that has a cell already. Which neighbour that is does not depend on the cells, so all levels
// are done at once: first each pixel's parent, then the cell at the end of its chain of parents.
import { loadKernels, scratch } from '@mbptrack/kernels';
import binary from '../generated/uphill.js';

const kernels = loadKernels<{
  lookUphill(
    row: number,
    length: number,
    offsets: number,
    step: number,
    top: number,
    uphill: number,
    levels: number,
    uphillLevels: number,
  ): void;
}>(binary);

interface Levels {
  readonly step: number;
  /** The highest multiple of `step` in the frame. */
  readonly top: number;
}

// A pixel's link is its parent's index, or minus its cell, or one of these.
const OPEN = 0;
const QUEUED = 1;

/** The frame inside a border one pixel wide, so that every pixel has eight neighbours. */
class Flood {
  readonly links: Int32Array;
  readonly values: Float32Array;
  /** From 0 at the top; −1 for invalid pixels. */
  private readonly levels: Int32Array;
  private readonly neighbours: Int32Array;
  /** The valid pixels with no neighbour on a higher level, ascending. */
  private readonly summits: Int32Array;
  private readonly queue: Int32Array;

  /** Links the pixels that touch a higher level, which are most. */
  constructor(data: Float32Array, width: number, { step, top }: Levels) {
    const [height, stride] = [data.length / width, width + 2];
    const size = stride * (height + 2);
    const { values, levels, links, summits, neighbours, uphillLevels } = scratch({
      values: [Float32Array, size],
      levels: [Int32Array, size],
      links: [Int32Array, size],
      summits: [Int32Array, size],
      neighbours: [Int32Array, 8],
      uphillLevels: [Int32Array, width],
    });
    neighbours.set([-1, 1, -stride, stride, -stride - 1, -stride + 1, stride - 1, stride + 1]);
    values.fill(NaN);
    for (let y = 0; y < height; y++)
      values.set(data.subarray(y * width, (y + 1) * width), (y + 1) * stride + 1);
    let count = 0;
    for (let first = stride + 1; first < size - stride; first += stride) {
      const [row, uphill, own] = [values, links, levels].map(({ byteOffset }) => byteOffset + 4 * first);
      kernels().lookUphill(
        row,
        width,
        neighbours.byteOffset,
        step,
        top,
        uphill,
        own,
        uphillLevels.byteOffset,
      );
      for (let x = 0, at = first; x < width; x++, at++) {
        if (uphillLevels[x] < levels[at]) links[at] += at;
        else {
          links[at] = OPEN;
          if (levels[at] >= 0) summits[count++] = at;
        }
      }
      levels[first - 1] = levels[first + width] = -1;
    }
    levels.fill(-1, 0, stride).fill(-1, size - stride);
    [this.values, this.levels, this.links, this.neighbours] = [values, levels, links, neighbours];
    this.summits = summits.subarray(0, count);
    this.queue = new Int32Array(count);
  }

  /** Links the other pixels that their level connects to those, ring by ring. */
  spread(): void {
    const { summits, links, queue } = this;
    const parents = new Int32Array(queue.length);
    let end = 0;
    for (let i = 0; i < summits.length; i++) {
      parents[end] = this.brightestLinked(summits[i]);
      if (parents[end] > 0) links[(queue[end++] = summits[i])] = QUEUED;
    }
    for (let start = 0; start < end;) {
      // A ring is chosen before it is linked, so the order of its pixels does not matter.
      const ringEnd = end;
      for (let i = start; i < ringEnd; i++) links[queue[i]] = parents[i];
      for (; start < ringEnd; start++) end = this.enqueueAround(queue[start], end);
      for (let i = ringEnd; i < end; i++) parents[i] = this.brightestLinked(queue[i]);
    }
  }

  /** What is still open makes the cells, numbered from the top level down. Returns how many there are. */
  seed(): number {
    const { links, levels, queue } = this;
    const open = this.summits.filter((at) => links[at] === OPEN);
    const keys = Float64Array.from(open, (at) => levels[at] * links.length + at).sort();
    let cells = 0;
    for (let i = 0; i < keys.length; i++) {
      queue[0] = keys[i] % links.length;
      if (links[queue[0]] !== OPEN) continue;
      cells++;
      for (let start = 0, end = 1; start < end; start++) {
        links[queue[start]] = -cells;
        end = this.enqueueAround(queue[start], end);
      }
    }
    return cells;
  }

  private enqueueAround(at: number, end: number): number {
    const { levels, links, queue, neighbours } = this;
    for (let side = 0; side < 8; side++) {
      const near = at + neighbours[side];
      if (levels[near] === levels[at] && links[near] === OPEN) links[(queue[end++] = near)] = QUEUED;
    }
    return end;
  }

  private brightestLinked(at: number): number {
    const { levels, links, values, neighbours } = this;
    let parent = 0;
    let brightest = -Infinity;
    for (let side = 0; side < 8; side++) {
      const near = at + neighbours[side];
      if (levels[near] !== levels[at] || links[near] <= QUEUED || values[near] <= brightest) continue;
      parent = near;
      brightest = values[near];
    }
    return parent;
  }
}

/**
 * Tiles the valid pixels with cells, one round each maximum that stands alone at some multiple of the step.
 * Cells are numbered from 1. The labels lie in the scratch memory.
 */
export function multiLevelCells(
  data: Float32Array,
  width: number,
  levels: Levels,
): { labels: Int32Array; count: number } {
  const flood = new Flood(data, width, levels);
  flood.spread();
  const count = flood.seed();
  const { links } = flood;
  // The values have served, and their room is free.
  const labels = new Int32Array(flood.values.buffer, flood.values.byteOffset, data.length);
  for (let out = 0, at = width + 3; out < data.length; at += 2) {
    for (const end = out + width; out < end; out++, at++) {
      let cell = links[at];
      while (cell > 0) cell = links[cell];
      for (let step = at, next = links[at]; next > 0; step = next, next = links[step]) links[step] = cell;
      labels[out] = -cell;
    }
  }
  return { labels, count };
}
