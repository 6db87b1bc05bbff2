const GREATEST_LABEL = 2 ** 30;

/**
 * Finds the objects of one frame that lie under or near a mask.
 * @example
 * const index = new MaskIndex(8, 1);
 * index.set([{ pixels: Int32Array.of(0) }, { pixels: Int32Array.of(4, 5, 6) }]);
 * const shared = [0, 0];
 * index.overlaps(Int32Array.of(3, 4, 5), (object, pixels) => (shared[object] = pixels));
 * shared; // → [0, 2]
 */
export class MaskIndex {
  /** For each pixel, `base` + 1 + the index of its object. Anything less is left from earlier frames. */
  private readonly plane: Int32Array;
  private base = 0;
  private count = 0;
  private hits = new Int32Array(0);
  private met = new Int32Array(0);
  private metCount = 0;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.plane = new Int32Array(width * height);
  }

  /** Replaces the objects. Only their pixels are visited, never the whole frame. */
  set(objects: readonly { readonly pixels: Int32Array }[]): void {
    const { plane } = this;
    this.base += this.count;
    this.count = objects.length;
    if (this.base + this.count > GREATEST_LABEL) plane.fill((this.base = 0));
    if (this.hits.length < this.count) {
      this.hits = new Int32Array(2 * this.count);
      this.met = new Int32Array(2 * this.count);
    }
    for (let index = 0; index < objects.length; index++) {
      const { pixels } = objects[index];
      const label = this.base + 1 + index;
      for (let i = 0; i < pixels.length; i++) plane[pixels[i]] = label;
    }
  }

  /** Visits each object that shares pixels with the mask, with their number. */
  overlaps(pixels: Int32Array, visit: (index: number, shared: number) => void): void {
    for (let i = 0; i < pixels.length; i++) this.hit(this.plane[pixels[i]]);
    this.report(visit);
  }

  /** Visits each object with a pixel within `reach` of one of the mask's. `contact` grows with their closeness. */
  neighbours(pixels: Int32Array, reach: number, visit: (index: number, contact: number) => void): void {
    const { width, height, plane } = this;
    const rows = Math.floor(reach);
    for (let start = 0, end = 1; start < pixels.length; start = end++) {
      const y = Math.floor(pixels[start] / width);
      const left = pixels[start] - y * width;
      let right = left;
      for (; right + 1 < width && end < pixels.length && pixels[end] === pixels[end - 1] + 1; end++) right++;
      for (let row = Math.max(0, y - rows); row <= Math.min(height - 1, y + rows); row++) {
        const spread = Math.floor(Math.sqrt(reach * reach - (row - y) ** 2));
        const last = row * width + Math.min(width - 1, right + spread);
        for (let pixel = row * width + Math.max(0, left - spread); pixel <= last; pixel++)
          this.hit(plane[pixel]);
      }
    }
    this.report(visit);
  }

  private hit(label: number): void {
    const index = label - this.base - 1;
    if (index >= 0 && this.hits[index]++ === 0) this.met[this.metCount++] = index;
  }

  private report(visit: (index: number, hits: number) => void): void {
    while (this.metCount > 0) {
      const index = this.met[--this.metCount];
      visit(index, this.hits[index]);
      this.hits[index] = 0;
    }
  }
}
