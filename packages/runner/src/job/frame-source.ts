import { inject } from '@mbptrack/analysis';
import {
  UserError,
  type Absent,
  type FrameSource,
  type Image,
  type Registry,
  type Signal,
} from '@mbptrack/core';
import { invalidatePadding, SeriesReader } from '@mbptrack/formats';
import { countPixels, type PixelCounts } from '../input/pixel-counts.js';
import { readersOf } from '../input/open-series.js';
import { channelMap } from '../input/channel-grid.js';
import { resample } from '../input/resample.js';
import type { Job } from './job.js';

/** Intensity may dip below zero in the noise off the limb, but not by much beside the disc. */
function looksSigned({ valid, negative, sum, negativeSum }: PixelCounts): boolean {
  const negativeShare = -negativeSum / (sum - negativeSum);
  return negativeShare > 0.05 || (negative > valid / 4 && negativeShare > 0.002);
}

function countWithoutInfinities(image: Image): PixelCounts {
  const counts = countPixels(image);
  if (counts.valid === 0 || (Number.isFinite(counts.min) && Number.isFinite(counts.max))) return counts;
  const { data } = image;
  for (let i = 0; i < data.length; i++) if (!Number.isFinite(data[i])) data[i] = NaN;
  return countPixels(image);
}

/** Reads a job's frames, marks their invalid pixels, and tells which frames are unusable. */
export class JobFrameSource implements FrameSource {
  private readonly readers: SeriesReader[];
  private readonly validCounts = new WeakMap<Image, number>();

  constructor(
    private readonly job: Job,
    registry: Registry,
  ) {
    const readers = readersOf(registry);
    this.readers = job.sources.map(
      ({ series, readOptions }) => new SeriesReader(series, readers, readOptions),
    );
  }

  async read(
    source: number,
    signal: Signal,
    frame: number,
    into: Image,
    warn: (message: string) => void,
  ): Promise<Absent | undefined> {
    const { series, paired, grid } = this.job.sources[source];
    const index = paired[frame - this.job.plan.frames[0].index];
    const { path, fault } = series.frames[index];
    if (fault) return { status: 'unreadable', note: fault };
    try {
      const { width, height } = series;
      const stored = grid ? new Float32Array(width * height) : into.data;
      await this.readers[source].read(index, stored);
      if (
        !this.job.keepPadding &&
        invalidatePadding(stored, width, height, signal.kind !== 'intensity') > 0
      ) {
        warn(
          `Flat padding at the edge of "${signal.name}" is treated as invalid. If it is data, pass --keep-padding.`,
        );
      }
      if (grid) {
        const main = this.job.sources[0].series;
        const map = channelMap({ main, channel: series }, grid, frame, index);
        if (map) resample({ width, height, data: stored }, map, { ...main, data: into.data });
        else into.data.fill(NaN);
      }
      const counts = countWithoutInfinities(into);
      this.validCounts.set(into, counts.valid);
      // A channel may well be uniform or empty; its columns then say so.
      if (source === 0 && !(counts.max > counts.min)) {
        return {
          status: 'blank',
          note: counts.valid === 0 ? 'no valid pixel' : 'every pixel has the same value',
        };
      }
      checkSign(counts, signal, path, warn);
      const { injection } = this.job;
      const peak = source === 0 ? undefined : (injection?.channelHeights[signal.name] ?? 0);
      if (injection) inject(into, injection.byFrame.get(frame) ?? [], peak);
      return undefined;
    } catch (error) {
      if (!(error instanceof UserError) || !this.job.skipBad) throw error;
      return { status: 'unreadable', note: error.message };
    }
  }

  countValid(image: Image): number {
    return this.validCounts.get(image) ?? countPixels(image).valid;
  }

  describe(frame: number): string {
    return `frame ${frame} (${this.job.sources[0].series.frames[frame].path})`;
  }

  close(): void {
    for (const reader of this.readers) reader.close();
  }
}

function checkSign(counts: PixelCounts, signal: Signal, path: string, warn: (message: string) => void): void {
  if (signal.kind === 'intensity' && looksSigned(counts)) {
    throw new UserError(
      `${path} holds signed data (${Math.round((100 * counts.negative) / counts.valid)}% of its pixels are ` +
        'negative), but the pipeline takes intensity. Use the "magnetogram" or "dopplergram" pipeline; if these ' +
        'are intensities with their mean taken off, add it back.',
    );
  }
  if (signal.kind === 'magnetogram' && signal.unit === null && counts.min > 0) {
    warn(
      `"${signal.name}" is taken as a magnetogram, but a frame has no negative pixel. Check that zero means no field.`,
    );
  }
}
