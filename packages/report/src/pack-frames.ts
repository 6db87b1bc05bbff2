import { basename } from 'node:path';
import { wholeGrid, type RunPixels, type StoredRun } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { BUDGET, shortened } from './budget.js';
import { packImage } from './pack-image.js';
import { packLabels } from './pack-shapes.js';
import type { BlobId, PackedImage, ShownFrame } from './page-data.js';
import { columnIndex, rowsIn, toRanges } from './rows.js';
import { chooseStretch, type Stretch } from './stretch.js';

type Pictures = Pick<ShownFrame, 'image' | 'shapes'>;

/** Packs the images and outlines of one run's frames, each once. */
export class FramePacker {
  private readonly refused = new Set<number>();
  private readonly packed = new Map<number, Pictures>();
  private first: Stretch | undefined;

  constructor(
    private readonly run: StoredRun,
    private readonly pixels: RunPixels | null,
    private readonly blobs: Blobs,
    /** Stored pixels per pixel of the report, along each axis. */
    private readonly bin: number,
    private readonly labels: Int32Array,
  ) {}

  async pack(frame: number): Promise<void> {
    if (this.packed.has(frame)) return;
    const image = await this.packImage(frame);
    const { width, height } = this.run.record;
    this.run.labels(frame, this.labels);
    const shapes = packLabels(this.blobs, this.labels, wholeGrid(width, height));
    this.packed.set(frame, { image, shapes });
  }

  /** Whether a packed frame's image did not fit. */
  lacksImage(frame: number): boolean {
    return this.refused.has(frame);
  }

  blobsOf(frame: number): BlobId[] {
    const { image, shapes } = this.packed.get(frame) ?? {};
    return [image, shapes].flatMap((packed) => (packed ? [packed.blob] : []));
  }

  /** Packed frames, with what frames.csv says of them. */
  describe(frames: readonly number[]): ShownFrame[] {
    const { columns } = this.run.table('frames');
    return Array.from(rowsIn(this.run, 'frames', toRanges(frames)), (row) => {
      const cell = (name: string): number | string => row[columnIndex(columns, name)];
      const text = (name: string): string => (typeof cell(name) === 'string' ? `${cell(name)}` : '');
      return {
        frame: Number(row[0]),
        timeS: Number.isFinite(cell('time_s')) ? Number(cell('time_s')) : null,
        objects: Number(cell('objects')) || 0,
        status: text('status'),
        file: shortened(basename(text('file')), BUDGET.frameTextLength),
        note: shortened(text('note'), BUDGET.frameTextLength),
        ...(this.packed.get(Number(row[0])) ?? { image: null, shapes: null }),
      };
    });
  }

  private async packImage(frame: number): Promise<PackedImage | null> {
    const read = await this.pixels?.image(frame);
    if (!read) return null;
    const own = chooseStretch(read.image, this.run.record.inputs[0].kind !== 'intensity');
    const stretch = steadied((this.first ??= own), own);
    const image = packImage(this.blobs, read, stretch, Math.ceil(this.bin / read.grid.bin));
    if (!image) this.refused.add(frame);
    return image;
  }
}

/** Keeps the first frame's contrast, so that the film does not flicker, but follows the exposure. */
function steadied(first: Stretch, own: Stretch): Stretch {
  const gain = first.low > 0 && own.low > 0 ? own.median / first.median : 1;
  const [low, high] = [first.low * gain, first.high * gain];
  const spread = (own.high - own.low) / (high - low);
  const similar = spread > 0.5 && spread < 2 && own.median > low && own.median < high;
  return similar ? { low, high, median: own.median } : own;
}
