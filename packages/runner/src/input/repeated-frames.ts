// Finds frames that copy the one before them exactly, as the fillers for lost exposures do.

/** Gives the stored pixels of the frame at an offset in the series, or nothing if it cannot be read. */
type ReadStored = (offset: number, into?: Float32Array) => Promise<Float32Array | undefined>;

const HASHED_PIXELS = 509;
/** A series is static when this share of so many frames, spread from its first to its last, are the same. */
const STATIC = { share: 0.85, frames: 9 };

/** Hashes a sample of the pixels, and never gives 0. Frames that share a hash are compared in full. */
function hashOf(data: Float32Array): number {
  const bits = new Int32Array(data.buffer, data.byteOffset, data.length);
  let hash = 0;
  for (let i = 0; i < HASHED_PIXELS; i++) hash = (31 * hash + bits[(i * 104_729) % bits.length]) | 0;
  return hash || 1;
}

const bytesOf = (data: Float32Array): Buffer => Buffer.from(data.buffer, data.byteOffset, data.byteLength);
const isSame = (a?: Float32Array, b?: Float32Array): boolean => !!a && !!b && bytesOf(a).equals(bytesOf(b));

/** The answers depend on the pixels alone, and not on the order in which frames are asked about. */
export class RepeatedFrames {
  /** A new array for each comparison would set off a full garbage collection every few frames. */
  private spare: WeakRef<Float32Array> | undefined;
  private static: Promise<boolean> | undefined;

  /** `hashes` has an entry for each frame, which is 0 until a thread has read it. */
  constructor(
    private readonly hashes: Int32Array,
    private readonly read: ReadStored,
  ) {}

  async isCopy(offset: number, data: Float32Array): Promise<boolean> {
    const hash = Atomics.store(this.hashes, offset, hashOf(data));
    if (offset === 0) return false;
    const before = Atomics.load(this.hashes, offset - 1);
    if (before !== 0 && before !== hash) return false;
    const into = this.spare?.deref();
    this.spare = undefined;
    const previous = await this.read(offset - 1, into);
    this.spare = previous && new WeakRef(previous);
    return isSame(data, previous);
  }

  /** Whether the series is one image throughout, as a user's test may be. */
  isStatic(): Promise<boolean> {
    return (this.static ??= this.compareSample());
  }

  private async compareSample(): Promise<boolean> {
    const frameCount = this.hashes.length;
    const middle = await this.read(frameCount >> 1);
    const count = Math.min(STATIC.frames, frameCount);
    let same = 0;
    for (let i = 0; i < count; i++)
      if (isSame(middle, await this.read(Math.round((i * (frameCount - 1)) / (count - 1))))) same++;
    return same >= STATIC.share * count;
  }
}
