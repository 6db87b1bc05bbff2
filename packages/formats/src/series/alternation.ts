// Finds frames that take turns between two kinds, such as two filters, from their pixels. The first frames are split
// into two clusters; they take turns if neighbours of different clusters differ far more than frames of one cluster.
import type { CodedMessage } from '@mbptrack/core';
import { someOf } from '../faults.js';
import { ANY_VALUE, comparable, spelt, whereFlag, type Keywords, type Where } from '../where.js';

const PIXELS_READ = 2 ** 24;
const [FEWEST_FRAMES, MOST_FRAMES] = [6, 24];
/** The middle of each frame is looked at, in bins of 2 × 2 pixels. */
const BINS = 96;
const LEAST_BINS = 64;
/** Where no keyword agrees, the kinds must change this often, and repeat within this many frames. */
const LEAST_CHANGES = 5;
const LONGEST_PERIOD = 4;

interface Thumbnail {
  /** The values are standardized to a mean of 0 and a standard deviation of 1. */
  readonly values: Float64Array;
  readonly mean: number;
  readonly deviation: number;
  readonly skewness: number;
  /** The rms difference of neighbouring values. */
  readonly roughness: number;
}

interface Measure {
  distance(a: Thumbnail, b: Thumbnail): number;
  /** Two kinds are at least `least` apart, and `ratio` times as far as the frames of one kind. */
  readonly least: number;
  readonly ratio: number;
}

/** The mean power of the finite values, or of their differences from `others`. */
function meanPower(power: 1 | 2 | 3, values: Float64Array, others?: Float64Array): number {
  let sum = 0;
  let finite = 0;
  for (let i = 0; i < values.length; i++) {
    const value = others ? values[i] - others[i] : values[i];
    if (!Number.isFinite(value)) continue;
    sum += value * (power > 1 ? value : 1) * (power > 2 ? value : 1);
    finite++;
  }
  return sum / finite;
}

function binned(image: Float32Array, width: number, columns: number, rows: number): Float64Array {
  const values = new Float64Array(columns * rows);
  for (let row = 0, i = 0; row < rows; row++)
    for (let at = 2 * row * width; i < (row + 1) * columns; i++, at += 2)
      values[i] = image[at] + image[at + 1] + image[at + width] + image[at + width + 1];
  return values;
}

const MEASURES: readonly Measure[] = [
  // This distance is 1 minus the correlation coefficient.
  { distance: (a, b) => meanPower(2, a.values, b.values) / 2, least: 0.25, ratio: 2.5 },
  {
    distance: (a, b) =>
      Math.abs(a.mean - b.mean) / Math.max(...[a, b].map((one) => Math.hypot(one.mean, one.deviation))),
    least: 0.1,
    ratio: 5,
  },
  { distance: (a, b) => Math.abs(Math.log(a.deviation / b.deviation)), least: 0.15, ratio: 5 },
  { distance: (a, b) => Math.abs(Math.log(a.roughness / b.roughness)), least: 0.15, ratio: 5 },
  { distance: (a, b) => Math.abs(a.skewness - b.skewness), least: 0.4, ratio: 5 },
];

function thumbnailOf(image: Float32Array, width: number, height: number): Thumbnail {
  const [columns, rows] = [width, height].map((size) => Math.min(BINS, size >> 1));
  const corner = ((height >> 1) - rows) * width + (width >> 1) - columns;
  const values = binned(image.subarray(corner), width, columns, rows);
  const mean = meanPower(1, values);
  const deviation = Math.sqrt(meanPower(2, values, values.slice().fill(mean)));
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - mean) / deviation;
  const roughness = Math.sqrt(meanPower(2, values.subarray(columns), values));
  return { values, mean, deviation, roughness, skewness: meanPower(3, values) };
}

/** For each frame, whether it is of the second kind; undefined if the measure shows no two kinds. */
function kindsBy({ distance, least, ratio }: Measure, frames: readonly Thumbnail[]): boolean[] | undefined {
  const steps = frames.slice(1).map((frame, i) => distance(frames[i], frame));
  const largest = steps.toSorted((a, b) => b - a)[1];
  if (!(largest > least)) return undefined;
  // Each frame joins the cluster whose latest frame is nearer, since the Sun evolves. One bad frame starts none.
  const seed = steps.findIndex((step) => step >= 0.7 * largest && step <= largest);
  const kinds = frames.map((_, i) => i > seed);
  const within: number[] = [];
  for (const direction of [1, -1]) {
    const latest = [frames[seed], frames[seed + 1]];
    for (let i = direction > 0 ? seed + 2 : seed - 1; frames[i]; i += direction) {
      const distances = latest.map((frame) => distance(frame, frames[i]));
      kinds[i] = distances[1] < distances[0];
      within.push(Math.min(...distances));
      latest[Number(kinds[i])] = frames[i];
    }
  }
  const across = steps.filter((_, i) => kinds[i] !== kinds[i + 1]).sort((a, b) => a - b);
  const [nearest, furthest] = [across[across.length >> 2], within.sort((a, b) => b - a)[within.length >> 2]];
  if (!(across.length >= 2 && nearest > least && nearest > ratio * furthest)) return undefined;
  return kinds.map((kind) => kind !== kinds[0]);
}

function repeats(kinds: readonly boolean[]): boolean {
  const misfits = (lag: number): number =>
    kinds.filter((kind, i) => i >= lag && kind !== kinds[i - lag]).length;
  // A missing frame makes as many pairs disagree as the period has frames.
  const fits = (period: number): boolean => misfits(period) <= kinds.length / 6;
  return (
    misfits(1) >= LEAST_CHANGES && Array.from({ length: LONGEST_PERIOD - 1 }, (_, i) => i + 2).some(fits)
  );
}

/** The keywords that have one value in the first kind and another in the second. Those with text come first. */
function keywordsOfKinds(kinds: readonly boolean[], headers: readonly Keywords[]): string[] {
  const [first, second] = [headers[0], headers[kinds.indexOf(true)]];
  const isText = (keyword: string): number => Number(typeof (first[keyword] ?? second[keyword]) === 'string');
  return Object.keys({ ...first, ...second })
    .filter((keyword) => comparable(first[keyword]) !== comparable(second[keyword]))
    .filter((keyword) =>
      headers.every(
        (header, i) => comparable(header[keyword]) === comparable((kinds[i] ? second : first)[keyword]),
      ),
    )
    .sort((a, b) => isText(b) - isText(a));
}

interface FramesToCompare {
  readonly width: number;
  readonly height: number;
  /** These are the indices of the readable frames, in time order. */
  readonly indices: readonly number[];
  readonly isOneFile: boolean;
  readonly where?: Where;
  read(index: number, into: Float32Array): Promise<void>;
  keywordsOf(index: number): Promise<Keywords>;
}

export async function alternationWarnings(series: FramesToCompare): Promise<CodedMessage[]> {
  const { width, height, where = {} } = series;
  const indices = series.indices.slice(
    0,
    Math.min(MOST_FRAMES, Math.max(FEWEST_FRAMES, PIXELS_READ / width / height)),
  );
  if (indices.length < 4 || (width >> 1) * (height >> 1) < LEAST_BINS) return [];
  const image = new Float32Array(width * height);
  const frames = new Map<number, Thumbnail>();
  for (const index of indices) {
    await series.read(index, image);
    const thumbnail = thumbnailOf(image, width, height);
    if (thumbnail.roughness > 0) frames.set(index, thumbnail);
  }
  const splits =
    frames.size < 4
      ? []
      : MEASURES.flatMap((measure) => [kindsBy(measure, [...frames.values()]) ?? []]).filter(
          ({ length }) => length > 0,
        );
  if (splits.length === 0) return [];
  const headers: Keywords[] = [];
  for (const index of frames.keys()) headers.push(await series.keywordsOf(index));
  const kinds = splits.find((split) => keywordsOfKinds(split, headers).length > 0) ?? splits.find(repeats);
  const keywords = kinds ? keywordsOfKinds(kinds, headers) : [];
  if (!kinds || keywords.some((keyword) => keyword in where)) return [];
  const [keyword] = keywords;
  const flagFor = (kind: boolean): string => whereFlag(keyword, spelt(headers[kinds.indexOf(kind)][keyword]));
  const period = kinds.indexOf(true) + kinds.slice(kinds.indexOf(true)).concat(false).indexOf(false);
  let remedy = series.isOneFile
    ? `Choose one with --wavelengths ${period} and --wavelength.`
    : 'Name the files of one kind.';
  if (keyword)
    remedy = `Choose one with ${flagFor(false)} or ${flagFor(true)}, or give ${whereFlag(keyword, ANY_VALUE)} if they are one series.`;
  return [
    {
      code: 'mixed-series',
      message:
        `The frames alternate between two kinds of image${keyword ? `, and so does ${someOf(keywords)}` : ''}. ` +
        `Read as one series, they give wrong counts, speeds and lifetimes. ${remedy}`,
    },
  ];
}
