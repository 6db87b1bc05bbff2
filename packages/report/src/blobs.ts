import { createHash } from 'node:crypto';
import { constants, deflateRawSync } from 'node:zlib';
import type { BlobId } from './page-data.js';

/** Takes the page's arrays. */
export interface Blobs {
  /**
   * Null when the data do not fit. `noisy` data have no repeats worth searching for, and compress faster
   * without the search.
   */
  add(data: ArrayBufferView, noisy?: boolean): BlobId | null;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function deflate(data: ArrayBufferView, noisy = false): Buffer {
  return deflateRawSync(bytesOf(data), {
    level: 1,
    memLevel: 9,
    chunkSize: 1 << 16,
    strategy: noisy ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY,
  });
}

/** For a server's replies, which have no limit. */
export const INLINE_BLOBS = {
  add: (data: ArrayBufferView, noisy?: boolean): string => deflate(data, noisy).toString('base64'),
};

/** For the report's file: stores equal arrays once, and refuses those that pass the limit. */
export class StoredBlobs implements Blobs {
  bytes = 0;
  private readonly ids = new Map<string, number>();
  private readonly sizes = new Map<BlobId, number>();

  constructor(
    private readonly store: (id: number, deflated: Buffer) => void,
    public limit: number,
  ) {}

  add(data: ArrayBufferView, noisy?: boolean): BlobId | null {
    const key = createHash('sha1').update(bytesOf(data)).digest('base64');
    const known = this.ids.get(key);
    if (known !== undefined) return known;
    const deflated = deflate(data, noisy);
    if (this.bytes + deflated.length > this.limit) return null;
    const id = this.ids.size;
    this.bytes += deflated.length;
    this.ids.set(key, id);
    this.sizes.set(id, deflated.length);
    this.store(id, deflated);
    return id;
  }

  /** Each blob counts once. */
  sizeOf(ids: readonly BlobId[]): number {
    return [...new Set(ids)].reduce<number>((sum, id) => sum + (this.sizes.get(id) ?? 0), 0);
  }
}
