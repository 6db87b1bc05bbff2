// The series that a table of positions implies, when there are no images.
import { AU_KM, kmPerArcsec, UserError, type Series, type CodedMessage } from '@mbptrack/core';
import { LIMITS, type PointTable } from '@mbptrack/formats';
import { median } from '@mbptrack/kernels';
import type { SeriesRequest } from '@mbptrack/runner';

export interface PositionOptions {
  /** The size of a pixel of x and y, as in `43km` or `0.059arcsec`. */
  readonly scale?: string;
  /** The time between frames, as in `9s`. */
  readonly cadence?: string;
  /** The field in pixels, as in `1024x1024`. Densities, and tracks cut short by the edge, need it. */
  readonly size?: string;
}

interface PositionSeries {
  readonly series: Series;
  readonly firstFrame: number;
  /** Frames that the table has left out, as opposed to those in which nothing was found. */
  readonly missing: readonly number[];
  /** The frames' times are the table's. */
  readonly isTimed: boolean;
}

const MARGIN_PX = 4;
/** With this many rows in a usual frame, a frame without any was not searched. */
const CROWDED = 10;

function fieldOf(
  path: string,
  { x, y }: PointTable['points'],
  size: string | undefined,
  most: number,
): { width: number; height: number } {
  const [right, top] = [x, y].map((values) => values.reduce((far, value) => Math.max(far, value), 0));
  // Every row needs a pixel of its own in labels.fits.
  const least = Math.ceil(Math.sqrt(most));
  const given = size === undefined ? undefined : /^(\d+)(?:\s*[x×]\s*(\d+))?$/.exec(size);
  if (given === null)
    throw new UserError(`--size ${size} is not a size. Write the width and height in pixels: 1024x768.`);
  const [width, height] = given
    ? [Number(given[1]), Number(given[2] ?? given[1])]
    : [right, top].map((far) => Math.max(least, Math.ceil(far)) + MARGIN_PX);
  if (right > width || top > height || width * height < most) {
    throw new UserError(
      `${path} has ${most} positions in a frame, up to x = ${right} and y = ${top}, which --size ${size} cannot hold. Correct it.`,
    );
  }
  if (width * height <= LIMITS.framePixels) return { width, height };
  throw new UserError(
    `${path} needs a field of ${width} × ${height} pixels, past the limit of 16,384². Give x and y in pixels.`,
  );
}

/** Each frame's time, if all its rows agree on one and the times ascend. */
function timesByFrame(frames: Float64Array, cells?: Float64Array): [frame: number, timeS: number][] {
  const times = new Map<number, number>();
  for (let row = 0; cells && row < frames.length; row++) {
    const [frame, timeS] = [frames[row] || 0, cells[row]];
    if (!Number.isFinite(timeS) || (times.get(frame) ?? timeS) !== timeS) return [];
    times.set(frame, timeS);
  }
  const sorted = [...times].sort(([a], [b]) => a - b);
  return sorted.every(([, timeS], i) => i === 0 || timeS > sorted[i - 1][1]) ? sorted : [];
}

function timelineOf(
  known: readonly [number, number][],
  flag: number | undefined,
  warnings: CodedMessage[],
): Pick<Series, 'cadenceS'> & { isTimed: boolean; timeOf(frame: number): number | null } {
  const steps = known.slice(1).map(([frame, timeS], i) => (timeS - known[i][1]) / (frame - known[i][0]));
  const step = steps.length > 0 ? Number(median(steps).toPrecision(9)) : undefined;
  const flagged = flag === undefined ? null : { value: flag, origin: '--cadence' };
  if (step === undefined || (flag && Math.abs(flag / step - 1) > 0.01)) {
    if (step)
      warnings.push({
        code: 'cadence-overridden',
        message: `--cadence ${flag} s overrides time_s, whose median step is ${step} s. The frames are taken to be evenly spaced.`,
      });
    return {
      cadenceS: flagged,
      isTimed: false,
      timeOf: (frame) => (flag === undefined ? null : frame * flag),
    };
  }
  let at = 0;
  return {
    cadenceS: flagged ?? { value: step, origin: 'median step of time_s' },
    isTimed: true,
    // Call this with ascending frames.
    timeOf(frame) {
      while (at < steps.length - 1 && known[at + 1][0] <= frame) at++;
      return Number((known[at][1] + (frame - known[at][0]) * steps[at]).toFixed(6));
    },
  };
}

/** A table has no date, so its pixels are seen from 1 AU. */
export function pixelSizeOf(scale: SeriesRequest['scale']): { km: number; arcsec: number } | null {
  if (!scale) return null;
  const factor = kmPerArcsec(AU_KM);
  return 'km' in scale ? { ...scale, arcsec: scale.km / factor } : { ...scale, km: scale.arcsec * factor };
}

export function positionSeries(
  path: string,
  points: PointTable['points'],
  timeCells: Float64Array | undefined,
  request: Pick<SeriesRequest, 'scale' | 'cadenceS'> & Pick<PositionOptions, 'size'>,
): PositionSeries {
  if (points.x.length === 0)
    throw new UserError(`${path} has no rows. Give a row for each position, with frame, x and y.`);
  if (!points.frame || Number.isNaN(points.frame[0]))
    throw new UserError(`${path} has no column frame. Add one that counts the frames.`);
  const counts = new Map<number, number>();
  points.frame.forEach((frame) => counts.set(frame || 0, (counts.get(frame || 0) ?? 0) + 1));
  const present = Float64Array.from(counts.keys()).sort();
  const [firstFrame, lastFrame] = [present[0], present[present.length - 1]];
  if (lastFrame >= LIMITS.framesPerFile)
    throw new UserError(
      `${path} has frame ${lastFrame}, past the limit of ${LIMITS.framesPerFile}. Count the frames from 0.`,
    );

  const warnings: CodedMessage[] = [];
  if (present.length > 2 && !present.some((frame) => counts.has(frame + 1))) {
    warnings.push({
      code: 'frames-not-consecutive',
      message: `No two frames of ${path} are consecutive, so every step is a gap and tracks may break. Number the frames 0, 1, 2, …`,
    });
  }
  const { cadenceS, isTimed, timeOf } = timelineOf(
    timesByFrame(points.frame, timeCells),
    request.cadenceS,
    warnings,
  );
  const frames = Array.from({ length: lastFrame + 1 }, (_, frame) => ({
    path,
    reader: '',
    indexInFile: frame,
    epochS: null,
    timeS: timeOf(frame),
  }));
  const pixel = pixelSizeOf(request.scale);
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  const isCrowded = median([...counts.values()]) >= CROWDED;
  return {
    series: {
      ...fieldOf(path, points, request.size, most),
      frames,
      scaleKm: pixel && { value: pixel.km, origin: '--scale' },
      scaleArcsec: pixel && { value: pixel.arcsec, origin: '--scale' },
      distanceKm: { value: AU_KM, origin: '1 AU, for want of a date' },
      cadenceS,
      timeOrigin: null,
      unit: null,
      wcs: null,
      sky: null,
      warnings,
    },
    firstFrame,
    missing: isCrowded
      ? frames.flatMap((_, frame) => (frame < firstFrame || counts.has(frame) ? [] : frame))
      : [],
    isTimed,
  };
}
