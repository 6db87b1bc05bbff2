type Numbers = Int8Array | Int32Array | Float32Array | Float64Array;

/** One number for each track, in a few bytes each. It is 0 until set. */
export class ByParticle {
  private values: Numbers;

  constructor(private readonly Kind: new (length: number) => Numbers = Float64Array) {
    this.values = new Kind(0);
  }

  get(particle: number): number {
    return particle < this.values.length ? this.values[particle] : 0;
  }

  set(particle: number, value: number): void {
    if (particle >= this.values.length) {
      const wider = new this.Kind(Math.ceil(1.5 * particle) + 1024);
      wider.set(this.values);
      this.values = wider;
    }
    this.values[particle] = value;
  }

  add(particle: number, value: number): void {
    this.set(particle, this.get(particle) + value);
  }

  /** The tracks whose number is not 0. */
  *particles(): Generator<number> {
    for (let particle = 0; particle < this.values.length; particle++)
      if (this.values[particle]) yield particle;
  }
}
