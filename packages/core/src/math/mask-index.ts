interface Masked {
  readonly pixels: Int32Array;
}

/** Finds the objects of one frame that lie under or near a mask. */
export class MaskIndex {
  /** For each pixel, 1 + the place of its object, or 0. */
  private readonly plane: Int32Array;
  private objects: Masked[] = [];
  private hits = new Int32Array(1);
  private readonly met: number[] = [];

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.plane = new Int32Array(width * height);
  }

  /** Replaces the objects. Only their pixels are visited, never the whole frame. */
  set(objects: readonly Masked[]): void {
    const { plane } = this;
    for (const { pixels } of this.objects) for (let i = 0; i < pixels.length; i++) plane[pixels[i]] = 0;
    this.objects = [];
    for (const object of objects) this.add(object);
  }

  add(object: Masked): void {
    const { plane } = this;
    const { pixels } = object;
    const label = this.objects.push(object);
    for (let i = 0; i < pixels.length; i++) plane[pixels[i]] = label;
    if (label === this.hits.length) this.hits = new Int32Array(2 * label);
  }

  isTaken(pixel: number): boolean {
    return this.plane[pixel] !== 0;
  }

  /** Visits each object that shares pixels with the mask, with their number. */
  overlaps(pixels: Int32Array, visit: (place: number, shared: number) => void): void {
    for (let i = 0; i < pixels.length; i++) this.hit(this.plane[pixels[i]]);
    this.report(visit);
  }

  /** Visits each object with a pixel within `reach` of one of the mask's. `contact` grows with their closeness. */
  neighbours(pixels: Int32Array, reach: number, visit: (place: number, contact: number) => void): void {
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
    if (label !== 0 && this.hits[label]++ === 0) this.met.push(label);
  }

  private report(visit: (place: number, hits: number) => void): void {
    for (let label = this.met.pop(); label !== undefined; label = this.met.pop()) {
      visit(label - 1, this.hits[label]);
      this.hits[label] = 0;
    }
  }
}
