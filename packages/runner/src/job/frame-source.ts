import { freeze, inject } from '@mbptrack/simulator';
import {
  createImage,
  surveySample,
  UserError,
  type Absent,
  type FrameSource,
  type GraphNode,
  type Image,
  type Registry,
  type Signal,
  type Warn,
} from '@mbptrack/core';
import { invalidatePadding, SeriesReader } from '@mbptrack/formats';
import { measureQuality, type FrameQuality } from '@mbptrack/stages';
import { invalidateFill } from '../input/fill-values.js';
import { countPixels, countWithoutInfinities, looksSigned, type PixelCounts } from '../input/pixel-counts.js';
import { RepeatedFrames } from '../input/repeated-frames.js';
import { readersOf } from '../input/open-series.js';
import { channelMap, resample } from '@mbptrack/geometry';
import type { Job } from './job.js';

/** What the checks of a run learn of every frame. `peak` is its brightest pixel over its mean. */
export type Watched = FrameQuality & { readonly peak: number };

// A dark has less than this part of the light of one of a few frames spread over the series.
const DARK = { share: 0.1, frames: 7 };

const STATIC_SERIES = {
  code: 'static-series',
  message:
    'The frames are exact copies of one image. They are all used, so speeds are zero and every point lasts the ' +
    'whole series. Unless this is a test, check how the series was written.',
};

export const newFrameHashes = ({ sources }: Job): Int32Array =>
  new Int32Array(new SharedArrayBuffer(4 * sources[0].paired.length));

/** Reads a job's frames, marks their invalid pixels, and tells which frames are unusable. */
export class JobFrameSource implements FrameSource {
  private readonly readers: SeriesReader[];
  private readonly counts = new WeakMap<Image, PixelCounts>();
  private readonly repeats: RepeatedFrames;
  private light: Promise<number> | undefined;

  constructor(
    private readonly job: Job,
    registry: Registry,
    frameHashes: Int32Array,
  ) {
    const readers = readersOf(registry);
    this.readers = job.sources.map(
      ({ series, readOptions }) => new SeriesReader(series, readers, readOptions),
    );
    this.repeats = new RepeatedFrames(frameHashes, (offset, into) => this.readMain(offset, into));
  }

  async read(
    source: number,
    signal: Signal,
    frame: number,
    into: Image,
    warn: Warn,
  ): Promise<Absent | undefined> {
    const { series, paired, grid, readOptions } = this.job.sources[source];
    const offset = frame - this.job.plan.frames[0].index;
    const index = paired[offset];
    const { path, fault } = series.frames[index];
    if (fault) return { status: 'unreadable', note: fault };
    try {
      const { width, height } = series;
      const stored = grid ? new Float32Array(width * height) : into.data;
      await this.readers[source].read(index, stored);
      if (signal.kind === 'labels') return undefined;
      const isCopy =
        source === 0 && index !== paired[offset - 1] && (await this.repeats.isCopy(offset, stored));
      const storedCounts =
        !this.job.keepPadding && maskMissing(createImage(width, height, stored), signal, warn);
      if (grid) {
        const main = this.job.sources[0].series;
        const map = channelMap({ main, channel: series }, grid, frame, index);
        if (map) resample({ width, height, data: stored }, map, { ...main, data: into.data });
        else into.data.fill(NaN);
      }
      const counts = (!grid && storedCounts) || countWithoutInfinities(into);
      this.counts.set(into, counts);
      // A channel may well be uniform or empty; its columns then say so.
      if (source === 0 && !(counts.max > counts.min)) {
        return {
          status: 'blank',
          note: counts.valid === 0 ? 'no valid pixel' : 'every pixel has the same value',
        };
      }
      if (source === 0 && (await this.isDark(counts, signal)))
        return { status: 'blank', note: 'its values scatter about zero, as in a dark' };
      checkSign(counts, signal, path, warn);
      // Earlier releases used such frames, and their runs are reopened as they were made.
      if (isCopy && !readOptions.asRelease && !(await this.repeats.isStatic()))
        return { status: 'skipped', note: 'an exact copy of the frame before' };
      if (isCopy) warn(STATIC_SERIES);
      const { injection, frozen } = this.job;
      const peak = source === 0 ? undefined : (injection?.channelHeights[signal.name] ?? 0);
      if (frozen) freeze(into, frozen, frame, source > 0);
      if (injection) inject(into, injection.byFrame.get(frame) ?? [], peak);
      return undefined;
    } catch (error) {
      if (!(error instanceof UserError) || !this.job.skipBad) throw error;
      return { status: 'unreadable', note: error.message };
    }
  }

  watch(node: GraphNode & { source: number }, image: Image): Record<string, number> | undefined {
    const counts = this.counts.get(image);
    if (node.source !== 0 || !counts) return undefined;
    const quality = measureQuality(image, this.job.plan.scaleKm, node.signal.kind !== 'intensity');
    return { ...quality, peak: counts.max / quality.light } satisfies Watched;
  }

  countValid(image: Image): number {
    return (this.counts.get(image) ?? countPixels(image)).valid;
  }

  describe(frame: number): string {
    return `frame ${frame} (${this.job.sources[0].series.frames[frame].path})`;
  }

  close(): void {
    for (const reader of this.readers) reader.close();
  }

  /** A frame of the main input as stored. A fault in it is reported when its turn comes. */
  private async readMain(offset: number, into?: Float32Array): Promise<Float32Array | undefined> {
    const [{ series, paired }] = this.job.sources;
    const data = into ?? new Float32Array(series.width * series.height);
    return this.readers[0].read(paired[offset], data).then(
      () => data,
      () => undefined,
    );
  }

  /** A dark whose bias was taken off looks like signed data. The other frames tell the two apart. */
  private async isDark(counts: PixelCounts, { kind }: Signal): Promise<boolean> {
    if (kind !== 'intensity' || !looksSigned(counts)) return false;
    const meanSize = (counts.sum - 2 * counts.negativeSum) / counts.valid;
    return meanSize < DARK.share * (await (this.light ??= this.brightestOfSample()));
  }

  /** The highest mean among the frames that hold intensity, or 0. */
  private async brightestOfSample(): Promise<number> {
    const [{ series, paired }] = this.job.sources;
    let brightest = 0;
    for (const { from } of surveySample(paired.length, DARK.frames)) {
      const data = await this.readMain(from);
      if (!data) continue;
      const { counts } = invalidateFill(createImage(series.width, series.height, data), false);
      if (counts.valid > 0 && !looksSigned(counts))
        brightest = Math.max(brightest, counts.sum / counts.valid);
    }
    return brightest;
  }
}

/** Makes padding and fill values invalid, and counts the pixels that are left. */
function maskMissing(image: Image, { kind, name }: Signal, warn: Warn): PixelCounts {
  const [height, width] = image.shape;
  const remedy = 'is treated as invalid. If it is data, pass --keep-padding.';
  if (invalidatePadding(image.data, width, height, kind !== 'intensity') > 0)
    warn({ code: 'padding-masked', message: `Flat padding at the edge of "${name}" ${remedy}` });
  const { values, counts } = invalidateFill(image, kind !== 'intensity');
  for (const value of values) {
    const message = `The value ${Number(value.toPrecision(7))} in "${name}" looks like a fill for missing pixels, and ${remedy}`;
    warn({ code: 'fill-masked', message });
  }
  return counts;
}

function checkSign(counts: PixelCounts, signal: Signal, path: string, warn: Warn): void {
  if (signal.kind === 'intensity' && looksSigned(counts)) {
    throw new UserError(
      `${path} holds signed data (${Math.round((100 * counts.negative) / counts.valid)}% of its pixels are ` +
        'negative), but the pipeline takes intensity. Use the "magnetogram" or "dopplergram" pipeline; if these ' +
        'are intensities with their mean taken off, add it back.',
    );
  }
  if (signal.kind === 'magnetogram' && signal.unit === null && counts.min > 0) {
    warn({
      code: 'magnetogram-unsigned',
      message: `"${signal.name}" is taken as a magnetogram, but a frame has no negative pixel. Check that zero means no field.`,
    });
  }
}
