import { createHash } from 'node:crypto';
import { constants, deflateRawSync } from 'node:zlib';
import type { BlobId } from './page-data.js';

/** Compresses the page's arrays, stores equal ones once, and refuses those that pass the limit. */
export class Blobs {
  bytes = 0;
  private readonly ids = new Map<string, BlobId>();
  private readonly sizes: number[] = [];

  constructor(
    private readonly store: (id: BlobId, deflated: Buffer) => void,
    public limit: number,
  ) {}

  /** `noisy` data have no repeats worth searching for, and compress faster without the search. */
  add(data: ArrayBufferView, noisy = false): BlobId | null {
    const deflated = deflateRawSync(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), {
      level: 1,
      memLevel: 9,
      chunkSize: 1 << 16,
      strategy: noisy ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY,
    });
    const key = createHash('sha1').update(deflated).digest('base64');
    const known = this.ids.get(key);
    if (known !== undefined) return known;
    if (this.bytes + deflated.length > this.limit) return null;
    const id = this.ids.size;
    this.bytes += deflated.length;
    this.ids.set(key, id);
    this.sizes.push(deflated.length);
    this.store(id, deflated);
    return id;
  }

  /** Each blob counts once. */
  sizeOf(ids: readonly BlobId[]): number {
    return [...new Set(ids)].reduce((sum, id) => sum + this.sizes[id], 0);
  }
}
