import { createImage, createMask, type Grid, type Image, type Mask } from '../model/raster.js';
import type { BufferPool } from './buffer-pool.js';

/** The buffers behind the typed arrays in some plain data. */
function buffersWithin(data: unknown, found = new Set<unknown>()): Set<unknown> {
  if (typeof data !== 'object' || data === null || found.has(data)) return found;
  found.add(data);
  if (ArrayBuffer.isView(data)) return found.add(data.buffer);
  for (const part of data instanceof Map ? data.values() : Object.values(data)) buffersWithin(part, found);
  return found;
}

export class FrameBuffers {
  private readonly borrowed = new Set<ArrayBufferLike>();

  constructor(private readonly pool: BufferPool) {}

  get isEmpty(): boolean {
    return this.borrowed.size === 0;
  }

  newImage({ width, height }: Grid): Image {
    return createImage(width, height, new Float32Array(this.borrow(4 * width * height)));
  }

  newMask({ width, height }: Grid): Mask {
    return createMask(width, height, new Uint8Array(this.borrow(width * height)));
  }

  /** A raster's bytes in a pooled buffer, for sending to another thread; a stage's own array is copied. */
  pooledBytes({ data }: Image | Mask): ArrayBuffer {
    if (this.borrowed.has(data.buffer) && data.byteLength === data.buffer.byteLength)
      return data.buffer as ArrayBuffer;
    const copy = this.borrow(data.byteLength);
    new Uint8Array(copy).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return copy;
  }

  /** Keeps the buffers within `data` from ever going back to the pool, since they outlive the frame or leave the thread. */
  disown(data: unknown): void {
    const within = buffersWithin(data);
    for (const buffer of this.borrowed) if (within.has(buffer)) this.borrowed.delete(buffer);
  }

  /** Disowns the buffers within what `work` returns, and gives back the others that it has borrowed. */
  withTemporaries<Result>(work: () => Result): Result {
    const before = new Set(this.borrowed);
    const result = work();
    this.disown(result);
    this.giveBack(before);
    return result;
  }

  giveBack(except: ReadonlySet<ArrayBufferLike>): void {
    for (const buffer of this.borrowed) {
      if (except.has(buffer)) continue;
      this.borrowed.delete(buffer);
      this.pool.give(buffer as ArrayBuffer);
    }
  }

  private borrow(bytes: number): ArrayBuffer {
    const buffer = this.pool.take(bytes);
    this.borrowed.add(buffer);
    return buffer;
  }
}
