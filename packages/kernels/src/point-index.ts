import type { Position } from '@mbptrack/core/plugin';
import { select } from './statistics.js';

const LEAF_SIZE = 8;
const POINTS_PER_CELL = 1;

/** The x and the y of some points, as two arrays. */
type Coordinates = Readonly<Record<'x' | 'y', Float64Array>>;

function coordinatesOf(points: readonly Position[]): Coordinates {
  const [x, y] = [new Float64Array(points.length), new Float64Array(points.length)];
  for (let i = 0; i < points.length; i++) {
    x[i] = points[i].x;
    y[i] = points[i].y;
  }
  return { x, y };
}

/** Gives the bounding box of the points that have a finite position, and their number as `size`. */
function extentOf(points: Coordinates): Record<'left' | 'top' | 'width' | 'height' | 'size', number> {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  let size = 0;
  for (let i = 0; i < points.x.length; i++) {
    const x = points.x[i];
    const y = points.y[i];
    if (!Number.isFinite(x + y)) continue;
    if (x < left) left = x;
    if (x > right) right = x;
    if (y < top) top = y;
    if (y > bottom) bottom = y;
    size++;
  }
  return { left, top, width: right - left, height: bottom - top, size };
}

function cellAlong(position: number, cells: number): number {
  return position >= cells ? cells - 1 : position > 0 ? position | 0 : 0;
}

/**
 * Finds the nearest of a set of points. It is a grid whose crowded cells are k-d trees, so a dense clump
 * costs little more than an even field.
 * @example
 * const index = new PointIndex([{ x: 0, y: 0 }, { x: 9, y: 9 }, { x: 3, y: 0 }], 4);
 * const count = index.search(2, 0, 5);
 * index.found.subarray(0, count); // → [2, 0]
 */
export class PointIndex {
  /** The last search's result: indices into the original list, nearest first, the earlier of equals first. */
  readonly found: Int32Array;
  /** The squared distances of the points in `found`. */
  readonly squared: Float64Array;
  private readonly coordinates: Float64Array;
  private readonly indices: Int32Array;
  /** Cell c holds the points from `starts[c]` up to `starts[c + 1]`. */
  private readonly starts: Int32Array;
  private readonly left: number;
  private readonly top: number;
  private readonly cellsPerUnit: number;
  private readonly columns: number;
  private readonly rows: number;
  private count = 0;
  private x = NaN;
  private y = NaN;
  private bound = NaN;
  private accept: ((index: number) => boolean) | undefined;

  /** A search gives at most `limit` points. Points without a finite position are never found. */
  constructor(
    given: readonly Position[] | Coordinates,
    private readonly limit: number,
  ) {
    const points = 'x' in given ? { x: given.x, y: given.y } : coordinatesOf(given);
    this.found = new Int32Array(limit);
    this.squared = new Float64Array(limit);
    const { left, top, width, height, size } = extentOf(points);
    const cells = Math.ceil(size / POINTS_PER_CELL);
    // The second term keeps the cells few when the points lie along a line.
    const side = Math.max(Math.sqrt((width * height) / cells), Math.max(width, height) / cells);
    this.left = left;
    this.top = top;
    this.cellsPerUnit = side > 0 && 1 / side < Infinity ? 1 / side : 0;
    this.columns = ((width * this.cellsPerUnit) | 0) + 1;
    this.rows = ((height * this.cellsPerUnit) | 0) + 1;
    this.coordinates = new Float64Array(2 * size);
    this.indices = new Int32Array(size);
    this.starts = new Int32Array(this.columns * this.rows + 1);
    this.sortIntoCells(points);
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
    // Rows are searched outwards from the nearest, since the bound shrinks once `limit` points are found.
    const nearest = this.rowOf(y);
    let range = Math.sqrt(this.bound);
    for (let row = nearest; row >= this.rowOf(y - range); row--) range = this.searchRow(row, range);
    for (let row = nearest + 1; row <= this.rowOf(y + range); row++) range = this.searchRow(row, range);
    return this.count;
  }

  private columnOf(x: number): number {
    return cellAlong((x - this.left) * this.cellsPerUnit, this.columns);
  }

  private rowOf(y: number): number {
    return cellAlong((y - this.top) * this.cellsPerUnit, this.rows);
  }

  /** Returns the radius that is left to search. */
  private searchRow(row: number, range: number): number {
    const { starts } = this;
    const first = row * this.columns + this.columnOf(this.x - range);
    const end = row * this.columns + this.columnOf(this.x + range) + 1;
    if (starts[end] - starts[first] <= LEAF_SIZE) {
      for (let node = starts[first]; node < starts[end]; node++) this.consider(node);
    } else {
      for (let cell = first; cell < end; cell++) this.descend(starts[cell], starts[cell + 1] - 1, 0);
    }
    return this.count === this.limit ? Math.sqrt(this.bound + 1e-9) : range;
  }

  private sortIntoCells(points: Coordinates): void {
    const { starts, coordinates, indices, columns } = this;
    const { x, y } = points;
    const cells = new Int32Array(x.length).fill(-1);
    for (let i = 0; i < x.length; i++)
      if (Number.isFinite(x[i] + y[i]))
        starts[(cells[i] = this.rowOf(y[i]) * columns + this.columnOf(x[i]))]++;
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    for (let i = x.length - 1; i >= 0; i--) if (cells[i] >= 0) indices[--starts[cells[i]]] = i;
    // The coordinates are filled in last, so until then their array serves as scratch.
    for (let cell = 1; cell < starts.length; cell++)
      this.build(points, starts[cell - 1], starts[cell] - 1, 0);
    for (let node = 0; node < indices.length; node++) {
      coordinates[2 * node] = x[indices[node]];
      coordinates[2 * node + 1] = y[indices[node]];
    }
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

  /** Orders a range of `indices` as a k-d tree. */
  private build(points: Coordinates, low: number, high: number, axis: number): void {
    if (high - low < LEAF_SIZE) return;
    const middle = (low + high) >> 1;
    const indices = this.indices.subarray(low, high + 1);
    const keys = this.coordinates.subarray(0, indices.length);
    for (let i = 0; i < keys.length; i++) keys[i] = (axis === 0 ? points.x : points.y)[indices[i]];
    select(keys, middle - low, indices);
    this.build(points, low, middle - 1, 1 - axis);
    this.build(points, middle + 1, high, 1 - axis);
  }
}
