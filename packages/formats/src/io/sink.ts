import { closeSync, openSync, writeSync } from 'node:fs';

const LONGEST_WRITE = 2 ** 30;

/** A new file. System errors, such as a full disk, pass through as they are. */
export class FileSink {
  /** Where `append` writes next. */
  position = 0;
  private descriptor: number;

  constructor(path: string) {
    this.descriptor = openSync(path, 'w');
  }

  get closed(): boolean {
    return this.descriptor < 0;
  }

  append(bytes: Uint8Array): void {
    this.writeAt(bytes, this.position);
    this.position += bytes.length;
  }

  writeAt(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      const wanted = Math.min(bytes.length - done, LONGEST_WRITE);
      done += writeSync(this.descriptor, bytes, done, wanted, position + done);
    }
  }

  /** Runs `finish`, then closes the file even if that throws. A second call does nothing. */
  close(finish?: () => void): void {
    if (this.closed) return;
    try {
      finish?.();
    } finally {
      const descriptor = this.descriptor;
      this.descriptor = -1;
      closeSync(descriptor);
    }
  }
}
