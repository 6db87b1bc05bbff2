/** The valid pixels from the highest level down, and where each level begins among them. */
function sortByLevel(levels: Int32Array, count: number): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(count + 2);
  for (let at = 0; at < levels.length; at++) if (levels[at] >= 0) starts[levels[at] + 2]++;
  for (let level = 0; level < count; level++) starts[level + 2] += starts[level + 1];
  const order = new Int32Array(starts[count + 1]);
  for (let at = 0; at < levels.length; at++) if (levels[at] >= 0) order[starts[levels[at] + 1]++] = at;
  return { order, starts };
}

/** The frame inside a border one pixel wide, so that every pixel has eight neighbours. */
class Flood {
  readonly labels: Int32Array;
  count = 0;
  private readonly neighbours: Int32Array;
  private queue = new Int32Array();
  private owners = new Int32Array();

  constructor(
    private readonly values: Float32Array,
    private readonly levels: Int32Array,
    stride: number,
  ) {
    this.labels = new Int32Array(values.length);
    this.neighbours = Int32Array.of(-1, 1, -stride, stride, -stride - 1, -stride + 1, stride - 1, stride + 1);
  }

  /** Extends the cells over the pixels of one level, ring by ring; what they cannot reach makes new cells. */
  admit(pixels: Int32Array, level: number): void {
    if (this.queue.length < pixels.length) {
      this.queue = new Int32Array(pixels.length);
      this.owners = new Int32Array(pixels.length);
    }
    const { labels, levels, queue, owners } = this;
    let end = 0;
    for (let i = 0; i < pixels.length; i++) {
      owners[end] = this.brightestOwner(pixels[i]);
      if (owners[end] === 0) continue;
      levels[(queue[end++] = pixels[i])] = -1;
    }
    for (let start = 0; start < end;) {
      // A ring is chosen before it is labelled, so the order of its pixels does not matter.
      const ringEnd = end;
      for (let i = start; i < ringEnd; i++) labels[queue[i]] = owners[i];
      for (; start < ringEnd; start++) end = this.enqueueAround(queue[start], level, end);
      for (let i = ringEnd; i < end; i++) owners[i] = this.brightestOwner(queue[i]);
    }
    for (let i = 0; i < pixels.length; i++) {
      if (labels[pixels[i]] !== 0) continue;
      this.count++;
      levels[(queue[0] = pixels[i])] = -1;
      end = 1;
      for (let start = 0; start < end; start++) {
        labels[queue[start]] = this.count;
        end = this.enqueueAround(queue[start], level, end);
      }
    }
  }

  private enqueueAround(at: number, level: number, end: number): number {
    const { levels, queue, neighbours } = this;
    for (let side = 0; side < 8; side++) {
      if (levels[at + neighbours[side]] === level) levels[(queue[end++] = at + neighbours[side])] = -1;
    }
    return end;
  }

  private brightestOwner(at: number): number {
    const { labels, values, neighbours } = this;
    let owner = 0;
    let brightest = -Infinity;
    for (let side = 0; side < 8; side++) {
      const near = at + neighbours[side];
      if (labels[near] === 0 || values[near] <= brightest) continue;
      owner = labels[near];
      brightest = values[near];
    }
    return owner;
  }
}

/**
 * Tiles the valid pixels with cells, one round each maximum that stands alone at some multiple of `step`.
 * `top` and `count` give the highest of those multiples and how many there are. Cells are numbered from 1.
 */
export function multiLevelCells(
  data: Float32Array,
  width: number,
  { step, top, count }: { step: number; top: number; count: number },
): { labels: Int32Array; count: number } {
  const height = data.length / width;
  const stride = width + 2;
  const values = new Float32Array(stride * (height + 2));
  const levels = new Int32Array(values.length).fill(-1);
  for (let y = 0; y < height; y++) {
    for (let from = y * width, to = (y + 1) * stride + 1; from < (y + 1) * width; from++, to++) {
      values[to] = data[from];
      if (!Number.isNaN(data[from])) levels[to] = top - Math.floor(data[from] / step);
    }
  }
  const { order, starts } = sortByLevel(levels, count);
  const flood = new Flood(values, levels, stride);
  for (let level = 0; level < count; level++)
    flood.admit(order.subarray(starts[level], starts[level + 1]), level);
  const { labels } = flood;
  for (let y = 0; y < height; y++) labels.copyWithin(y * width, (y + 1) * stride + 1, (y + 2) * stride - 1);
  return { labels: labels.subarray(0, data.length), count: flood.count };
}
