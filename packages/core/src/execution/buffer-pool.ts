/** Frame-sized buffers for reuse: a fresh one costs a page fault every 4 kB, and waits long for the collector. */
export class BufferPool {
  private readonly free = new Map<number, ArrayBuffer[]>();

  take(bytes: number): ArrayBuffer {
    return this.free.get(bytes)?.pop() ?? new ArrayBuffer(bytes);
  }

  give(buffer: ArrayBuffer): void {
    const sameSize = this.free.get(buffer.byteLength);
    if (sameSize) sameSize.push(buffer);
    else this.free.set(buffer.byteLength, [buffer]);
  }

  clear(): void {
    this.free.clear();
  }

  /** Removes one buffer of each of the given sizes, as far as there are any. */
  takeSpares(sizes: readonly number[]): ArrayBuffer[] {
    return sizes.flatMap((bytes) => this.free.get(bytes)?.pop() ?? []);
  }
}
