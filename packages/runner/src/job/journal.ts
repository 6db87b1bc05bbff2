import { createHash } from 'node:crypto';
import {
  closeSync,
  fstatSync,
  fsyncSync,
  constants,
  ftruncateSync,
  openSync,
  readSync,
  writeSync,
} from 'node:fs';

// Each entry: the frame's offset (4 bytes), the record's length (4), a checksum (8), the record.
const HEAD_BYTES = 16;

function checksum(head: Buffer, record: Uint8Array): Buffer {
  return createHash('sha1').update(head.subarray(0, 8)).update(record).digest().subarray(0, 8);
}

function readAt(descriptor: number, byte: number, length: number, room?: Buffer): Buffer {
  const bytes = room?.subarray(0, length) ?? Buffer.allocUnsafeSlow(length);
  for (let done = 0, count = 1; done < length && count > 0; done += count) {
    count = readSync(descriptor, bytes, done, length - done, byte + done);
  }
  return bytes;
}

/** Yields the whole entries of a file, up to the first that a crash or a full disk cut short. */
function* entriesIn(descriptor: number): Generator<{ offset: number; byte: number; length: number }> {
  const { size } = fstatSync(descriptor);
  let room = Buffer.alloc(0);
  for (let at = 0; at + HEAD_BYTES <= size;) {
    const head = readAt(descriptor, at, HEAD_BYTES);
    const [byte, length] = [at + HEAD_BYTES, head.readUInt32LE(4)];
    if (byte + length > size) return;
    if (room.length < length) room = Buffer.alloc(length);
    if (!checksum(head, readAt(descriptor, byte, length, room)).equals(head.subarray(8))) return;
    yield { offset: head.readUInt32LE(0), byte, length };
    at = byte + length;
  }
}

/** The records of finished frames, in append-only files: one for a local run, one for each shard. */
export class Journal {
  /** The count of frames that earlier processes finished. */
  readonly inherited: number;
  private readonly entries = new Map<number, { path: string; byte: number; length: number }>();
  private readonly file: number;
  private end: number;
  private reading: { path: string; descriptor: number } | undefined;

  /** Appends to `path`, and also offers what `otherPaths` hold. */
  constructor(
    private readonly path: string,
    otherPaths: readonly string[] = [],
  ) {
    // Not in append mode, in which Windows refuses to shorten a file.
    this.file = openSync(path, constants.O_RDWR | constants.O_CREAT);
    try {
      this.end = this.index(path);
      ftruncateSync(this.file, this.end);
      for (const other of otherPaths) this.index(other);
      this.inherited = this.entries.size;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  has(offset: number): boolean {
    return this.entries.has(offset);
  }

  read(offset: number): Uint8Array | undefined {
    const entry = this.entries.get(offset);
    return entry && readAt(this.descriptorOf(entry.path), entry.byte, entry.length);
  }

  append(offset: number, record: Uint8Array): void {
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt32LE(offset, 0);
    head.writeUInt32LE(record.length, 4);
    checksum(head, record).copy(head, 8);
    for (const bytes of [head, record]) {
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.file, bytes, done, bytes.length - done, this.end + done);
      this.end += bytes.length;
    }
    this.entries.set(offset, { path: this.path, byte: this.end - record.length, length: record.length });
  }

  flush(): void {
    fsyncSync(this.file);
  }

  close(): void {
    closeSync(this.file);
    if (this.reading) closeSync(this.reading.descriptor);
  }

  /** Indexes a journal, and returns the length of its intact part. */
  private index(path: string): number {
    let end = 0;
    for (const { offset, byte, length } of entriesIn(this.descriptorOf(path))) {
      this.entries.set(offset, { path, byte, length });
      end = byte + length;
    }
    return end;
  }

  // Only one file is open at a time, as a thousand shards would use up the descriptors.
  private descriptorOf(path: string): number {
    if (this.reading?.path !== path) {
      const descriptor = openSync(path, 'r');
      if (this.reading) closeSync(this.reading.descriptor);
      this.reading = { path, descriptor };
    }
    return this.reading.descriptor;
  }
}
