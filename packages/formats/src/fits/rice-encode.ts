import { RICE_CODES, type RiceFormat } from './rice-decode.js';

export interface LabelledObject {
  readonly particle: number;
  readonly pixels: Int32Array;
}

const BLOCK = 32;
const { codeBits: CODE_BITS, plainCode: PLAIN_CODE } = RICE_CODES[4];
export const LABEL_FORMAT: RiceFormat = { blockSize: BLOCK, bytesPerPixel: 4 };

/** No block takes more than its code and 32 plain pixels. */
export const mostRiceBytes = (pixels: number): number => 4 + Math.ceil(pixels / BLOCK) * (4 * BLOCK + 1);

/** Sets the low `count` bits of `value`, 25 at most, in zeroed output, `bit` bits after byte `start`. */
function putBits(out: Uint8Array, start: number, bit: number, value: number, count: number): void {
  const word = value << (32 - count - (bit & 7));
  const byte = start + (bit >>> 3);
  out[byte] |= word >>> 24;
  out[byte + 1] |= word >>> 16;
  out[byte + 2] |= word >>> 8;
  out[byte + 3] |= word;
}

/** For each code width, this holds as many codes of a zero difference as fit in 25 bits, from the highest bit down. */
const UNCHANGED = Int32Array.from({ length: 26 }, (_, width) => {
  let word = 0;
  for (let bit = 0; width > 0 && bit + width <= 25; bit += width) word |= 1 << (31 - bit);
  return word;
});

/** Writes `count` differences of zero, each a single set bit, and returns where they end. What follows is still zero. */
function putUnchanged(out: DataView, start: number, first: number, count: number, width: number): number {
  const end = first + count * width;
  const step = ((25 / width) | 0) * width;
  for (let bit = first; bit < end; bit += step) {
    const word = UNCHANGED[width] & ~(-1 >>> Math.min(end - bit, 25));
    const byte = start + (bit >>> 3);
    out.setInt32(byte, (out.getUint8(byte) << 24) | (word >>> (bit & 7)));
  }
  return end;
}

/**
 * Rice-codes a label image as one tile without drawing it. The output starts as zeros, which is the
 * code of an unchanging block, so only the blocks that objects touch cost any work.
 */
export class SparseRiceEncoder {
  /** For each block, where its pixels are in `values`. The first block of `values` is all background. */
  private readonly indices: Int32Array;
  /** Holds a bit for each block that an object touches. */
  private readonly touched: Int32Array;
  private values = new Int32Array(1024 * BLOCK);
  /** The differences of a block that are not zero, with the sign in the lowest bit, and where they are. */
  private readonly folded = new Int32Array(BLOCK);
  private readonly changes = new Int32Array(BLOCK + 1);
  private out = new Uint8Array(0);
  private view = new DataView(this.out.buffer);
  private length = 0;

  constructor(private readonly pixelCount: number) {
    this.indices = new Int32Array(Math.ceil(pixelCount / BLOCK));
    this.touched = new Int32Array(Math.ceil(this.indices.length / 32));
  }

  /** The bytes are valid until the next call. */
  encode(objects: readonly LabelledObject[]): Uint8Array {
    const used = this.scatter(objects);
    const { indices, values, pixelCount } = this;
    // Each touched block may make the one after it change too.
    const room = Math.min(mostRiceBytes(pixelCount), mostRiceBytes(2 * used) + indices.length) + 4;
    if (this.out.length < room) this.out = new Uint8Array(Math.ceil(1.5 * room));
    else this.out.fill(0, 0, this.length);
    let previous = values[indices[0]];
    this.view = new DataView(this.out.buffer);
    this.view.setInt32(0, previous);
    let byte = 4;
    let bit = 0;
    for (let block = 0; block < indices.length; block++) {
      if (previous === 0) {
        const next = this.nextTouched(block);
        bit += CODE_BITS * (next - block);
        if ((block = next) === indices.length) break;
      }
      const index = indices[block];
      indices[block] = 0;
      const count = Math.min(BLOCK, pixelCount - block * BLOCK);
      byte += bit >>> 3;
      bit &= 7;
      bit = this.encodeBlock(byte, bit, index, count, previous);
      previous = values[index + count - 1];
    }
    this.length = byte + Math.ceil(bit / 8);
    this.touched.fill(0);
    values.fill(0, 0, used);
    return this.out.subarray(0, this.length);
  }

  /** The first touched block from `block` on, or the number of blocks. */
  private nextTouched(block: number): number {
    const { touched } = this;
    let word = block >> 5;
    // A shift takes only the lowest five bits of its count.
    let bits = touched[word] & (-1 << block);
    while (bits === 0 && ++word < touched.length) bits = touched[word];
    return bits === 0 ? this.indices.length : 32 * word + 31 - Math.clz32(bits & -bits);
  }

  /** Returns how much of `values` is in use. */
  private scatter(objects: readonly LabelledObject[]): number {
    const { indices, pixelCount } = this;
    let { values } = this;
    let used = BLOCK;
    for (const { particle, pixels } of objects) {
      for (let i = 0; i < pixels.length; i++) {
        const pixel = pixels[i];
        if (pixel < 0 || pixel >= pixelCount) throw new RangeError(`Pixel ${pixel} lies outside the frame.`);
        let index = indices[pixel >> 5];
        if (index === 0) {
          if (used === values.length) {
            values = new Int32Array(2 * used);
            values.set(this.values);
            this.values = values;
          }
          index = indices[pixel >> 5] = used;
          this.touched[pixel >> 10] |= 1 << (pixel >> 5);
          used += BLOCK;
        }
        values[index + (pixel & 31)] = particle;
      }
    }
    return used;
  }

  /** Writes at `start` bits after `byte`, and returns the bits after `byte` at which it ends. */
  private encodeBlock(byte: number, start: number, index: number, count: number, before: number): number {
    const { values, folded, changes, out } = this;
    let sum = 0;
    let changed = 0;
    for (let i = 0, previous = before; i < count; i++) {
      const value = values[index + i];
      if (value === previous) continue;
      const step = (value - previous) | 0;
      previous = value;
      folded[changed] = (step << 1) ^ (step >> 31);
      sum += folded[changed] >>> 0;
      changes[changed++] = i;
    }
    let bit = start + CODE_BITS;
    if (changed === 0) return bit;
    const lowBits = Math.max(0, 31 - Math.clz32(sum / count));
    if (lowBits + 1 >= PLAIN_CODE) {
      putBits(out, byte, start, PLAIN_CODE, CODE_BITS);
      for (let k = 0; k < changed; k++) {
        putBits(out, byte, bit + 32 * changes[k], folded[k] >>> 16, 16);
        putBits(out, byte, bit + 32 * changes[k] + 16, folded[k] & 0xffff, 16);
      }
      return bit + 32 * count;
    }
    putBits(out, byte, start, lowBits + 1, CODE_BITS);
    const marker = 1 << lowBits;
    const width = lowBits + 1;
    changes[changed] = count;
    for (let k = 0, i = 0; ; k++, i++) {
      bit = putUnchanged(this.view, byte, bit, changes[k] - i, width);
      i = changes[k];
      if (k === changed) return bit;
      bit = (bit + (folded[k] >>> lowBits)) | 0;
      putBits(out, byte, bit, marker | (folded[k] & (marker - 1)), width);
      bit += width;
    }
  }
}
