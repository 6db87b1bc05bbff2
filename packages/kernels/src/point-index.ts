const LEAF_SIZE = 8;

/**
 * Finds the nearest of a set of points. It is a k-d tree, so a dense clump costs no more than an even field.
 * @example
 * const index = new PointIndex([{ x: 0, y: 0 }, { x: 9, y: 9 }, { x: 3, y: 0 }], 4);
 * const count = index.search(2, 0, 5);
 * index.found.subarray(0, count); // → [2, 0]
 */
export class PointIndex {
  /** The last search's result: indices into the original list, nearest first, the earlier of equals first. */
  readonly found: Int32Array;
  /** Their squared distances. */
  readonly squared: Float64Array;
  private readonly coordinates: Float64Array;
  private readonly indices: Int32Array;
  private count = 0;
  private x = 0;
  private y = 0;
  private bound = 0;
  private accept: ((index: number) => boolean) | undefined;

  /** A search gives at most `limit` points. Points without a finite position are never found. */
  constructor(
    points: readonly { readonly x: number; readonly y: number }[],
    private readonly limit: number,
  ) {
    this.found = new Int32Array(limit);
    this.squared = new Float64Array(limit);
    this.coordinates = new Float64Array(2 * points.length);
    const indices = new Int32Array(points.length);
    let size = 0;
    for (let index = 0; index < points.length; index++) {
      const { x, y } = points[index];
      if (!Number.isFinite(x + y)) continue;
      this.coordinates[2 * size] = x;
      this.coordinates[2 * size + 1] = y;
      indices[size++] = index;
    }
    this.indices = indices.subarray(0, size);
    this.build(0, size - 1, 0);
  }

  /** Looks for accepted points within the radius, inclusive, and returns how many it put in `found`. */
  search(x: number, y: number, radius: number, accept?: (index: number) => boolean): number {
    if (!Number.isFinite(x + y)) return 0;
    this.x = x;
    this.y = y;
    // Rounding must not lose a point at exactly the radius.
    this.bound = radius * radius + 1e-9;
    this.accept = accept;
    this.count = 0;
    this.descend(0, this.indices.length - 1, 0);
    return this.count;
  }

  private descend(low: number, high: number, axis: number): void {
    if (high - low < LEAF_SIZE) {
      for (let node = low; node <= high; node++) this.consider(node);
      return;
    }
    const middle = (low + high) >> 1;
    const offset = (axis === 0 ? this.x : this.y) - this.coordinates[2 * middle + axis];
    if (offset < 0) this.descend(low, middle - 1, 1 - axis);
    else this.descend(middle + 1, high, 1 - axis);
    if (offset * offset > this.bound) return;
    this.consider(middle);
    if (offset < 0) this.descend(middle + 1, high, 1 - axis);
    else this.descend(low, middle - 1, 1 - axis);
  }

  private consider(node: number): void {
    const dx = this.coordinates[2 * node] - this.x;
    const dy = this.coordinates[2 * node + 1] - this.y;
    const distance = dx * dx + dy * dy;
    if (distance > this.bound) return;
    const index = this.indices[node];
    if (this.accept && !this.accept(index)) return;
    const { found, squared, limit } = this;
    let at = this.count;
    for (; at > 0; at--) {
      if (squared[at - 1] < distance || (squared[at - 1] === distance && found[at - 1] < index)) break;
      if (at === limit) continue;
      squared[at] = squared[at - 1];
      found[at] = found[at - 1];
    }
    if (at === limit) return;
    squared[at] = distance;
    found[at] = index;
    if (this.count < limit) this.count++;
    if (this.count === limit) this.bound = squared[limit - 1];
  }

  private build(low: number, high: number, axis: number): void {
    if (high - low < LEAF_SIZE) return;
    const middle = (low + high) >> 1;
    this.select(middle, low, high, axis);
    this.build(low, middle - 1, 1 - axis);
    this.build(middle + 1, high, 1 - axis);
  }

  /** Hoare's selection: puts the point of this rank in its place, with none greater before it. */
  private select(rank: number, low: number, high: number, axis: number): void {
    const { coordinates } = this;
    while (low < high) {
      const pivot = coordinates[2 * rank + axis];
      let left = low;
      let right = high;
      while (left <= right) {
        while (coordinates[2 * left + axis] < pivot) left++;
        while (coordinates[2 * right + axis] > pivot) right--;
        if (left <= right) this.swap(left++, right--);
      }
      if (right < rank) low = left;
      if (left > rank) high = right;
    }
  }

  private swap(a: number, b: number): void {
    const { coordinates, indices } = this;
    const x = coordinates[2 * a];
    const y = coordinates[2 * a + 1];
    const index = indices[a];
    coordinates[2 * a] = coordinates[2 * b];
    coordinates[2 * a + 1] = coordinates[2 * b + 1];
    indices[a] = indices[b];
    coordinates[2 * b] = x;
    coordinates[2 * b + 1] = y;
    indices[b] = index;
  }
}
