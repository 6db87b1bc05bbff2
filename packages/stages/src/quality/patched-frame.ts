const AXES = [[1, 0], [0, 1], [1, 1], [1, -1]]; // prettier-ignore
const LONGEST_GAP = 6;

/** A frame in which pixels are being replaced. The frame itself stays as it is, and is copied at the first change. */
export class PatchedFrame {
  readonly height: number;
  readonly replaced = new Set<number>();

  private isCopy = false;

  constructor(
    public data: Float32Array,
    readonly width: number,
    private readonly allocate: () => Float32Array,
  ) {
    this.height = data.length / width;
  }

  /** NaN outside the frame. */
  at(x: number, y: number): number {
    return x >= 0 && x < this.width && y >= 0 && y < this.height ? this.data[y * this.width + x] : NaN;
  }

  /** As `at`, but NaN in the `bad` pixels too. */
  outside(bad: ReadonlySet<number>, x: number, y: number): number {
    return bad.has(y * this.width + x) ? NaN : this.at(x, y);
  }

  /** What the good pixels round it say a pixel should be; NaN when there are none near. */
  interpolate(pixel: number, bad: ReadonlySet<number>): number {
    const [x, y] = [pixel % this.width, Math.floor(pixel / this.width)];
    let [sum, weights] = [0, 0];
    for (const [dx, dy] of AXES) {
      const along = (step: number): number => this.outside(bad, x + step * dx, y + step * dy);
      let [before, after] = [1, 1];
      while (before < LONGEST_GAP && Number.isNaN(along(-before))) before++;
      while (after < LONGEST_GAP && Number.isNaN(along(after))) after++;
      const [first, last] = [along(-before), along(after)];
      let value = (first * after + last * before) / (before + after);
      let weight = ((before + after) ** 2 * (dx * dx + dy * dy)) ** -3;
      // A straight line would flatten the peak of a bright point.
      if (before + after === 2) value += (2 * value - along(-2) - along(2)) / 6 || 0;
      if (Number.isNaN(value)) [value, weight] = [Number.isNaN(first) ? last : first, 1e-6 * weight];
      if (Number.isNaN(value)) continue;
      sum += weight * value;
      weights += weight;
    }
    return sum / weights;
  }

  /** The pixels, for changing. */
  ownData(): Float32Array {
    const original = this.data;
    if (!this.isCopy) (this.data = this.allocate()).set(original);
    this.isCopy = true;
    return this.data;
  }

  replace(bad: ReadonlySet<number>): void {
    for (const pixel of bad) {
      this.ownData()[pixel] = this.interpolate(pixel, bad);
      this.replaced.add(pixel);
    }
  }
}
