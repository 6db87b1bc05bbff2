// A null test of linking. Frames far apart in time are paired, to give the share of links that chance would make.
import {
  defineAnalyzer,
  type AnalyzerContext,
  type DetectionArrays,
  type FrameRow,
  type CodedMessage,
} from '@mbptrack/core/plugin';
import { PointIndex, quantile } from '@mbptrack/kernels';
import type { LinkInterval, LinkSummary } from './sections.js';
import { finiteOrNull } from './shared/estimate.js';
import { rowsWhere, TrackFinder, vectorsAt, type Vectors } from './shared/positions.js';
import { percent, significant } from './shared/text.js';

/** The links' radius is the length that this share of them keep within. */
const RADIUS_QUANTILE = 0.95;
/** At most this many frames are kept, evenly through the series, to be paired with one another. */
const MOST_FRAMES = 32;
const MOST_STEPS = 20_000;
const FEWEST = { frames: 3, links: 20 };
/** From about this share, one link in five is false on the simulator. */
const WARNED_SHARE = 0.15;
/** Intervals with less of the links than this do not shape the tracks. */
const LEAST_WEIGHT = 0.05;

interface Spots extends Vectors {
  readonly polarities: Int8Array;
}

/** Keeps every nth of the values offered, so that at most `most` are kept. */
class EvenSample<Value> {
  values: Value[] = [];
  offered = 0;
  private stride = 1;

  constructor(private readonly most: number) {}

  offer(value: Value): void {
    if (this.offered++ % this.stride !== 0 || this.values.push(value) <= this.most) return;
    this.values = this.values.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }
}

/** The links between successive usable frames that lie about equally far apart. */
interface Interval {
  cadences: number;
  pairs: number;
  objects: number;
  readonly steps: EvenSample<number>;
}

/** The share of objects that find one of another track within the radius, in the frame half the series away. */
function chanceRate(frames: readonly Spots[], radius: number): number {
  let [objects, matches] = [0, 0];
  frames.forEach((near, at) => {
    const far = frames[(at + (frames.length >> 1)) % frames.length];
    const index = new PointIndex(far, 1);
    const taken = new Uint8Array(far.x.length);
    let i = 0;
    const isFree = (slot: number): boolean =>
      !taken[slot] &&
      far.particles[slot] !== near.particles[i] &&
      far.polarities[slot] * near.polarities[i] >= 0;
    for (; i < near.x.length; i++) {
      if (index.search(near.x[i], near.y[i], radius, isFree) === 0) continue;
      taken[index.found[0]] = 1;
      matches++;
    }
    objects += near.x.length;
  });
  return matches / objects;
}

function describe(
  { cadences, pairs, objects, steps }: Interval,
  frames: readonly Spots[],
  { scaleKm, cadenceS }: AnalyzerContext,
): LinkInterval {
  const radius = quantile(steps.values, RADIUS_QUANTILE);
  const linkRate = (RADIUS_QUANTILE * steps.offered) / objects;
  return {
    intervalFrames: cadences / pairs,
    intervalS: finiteOrNull((cadences / pairs) * (cadenceS ?? NaN)),
    count: steps.offered,
    reachPx: radius,
    reachKm: finiteOrNull(radius * (scaleKm ?? NaN)),
    chanceShare: Math.min(1, chanceRate(frames, radius) / linkRate),
  };
}

function warningOf({ byInterval, count }: LinkSummary): CodedMessage[] {
  const [worst] = byInterval
    .filter((interval) => interval.count >= LEAST_WEIGHT * count && interval.chanceShare >= WARNED_SHARE)
    .sort((a, b) => b.chanceShare - a.chanceShare);
  if (!worst) return [];
  const apart = worst.intervalS
    ? `${significant(worst.intervalS)} s`
    : `${significant(worst.intervalFrames)} cadences`;
  const which = byInterval.length > 1 ? ` between frames ${apart} apart` : '';
  return [
    {
      code: 'chance-links',
      message:
        `Many links may be chance: linking unrelated frames gives ${percent(worst.chanceShare)} as many links as the run made${which}. ` +
        'Tracks then pass from one object to another, which raises lifetimes and distorts speeds and diffusion. Use a ' +
        "shorter cadence, keep only the more confident objects, or narrow the tracker's search. Counts and sizes are not affected.",
    },
  ];
}

const isMeasured = ({ filled }: DetectionArrays, row: number): boolean => !filled[row];

export const links = defineAnalyzer({
  name: 'links',
  summary: 'Estimates how often a track would be linked to an unrelated object by chance.',
  start(context) {
    const frames = new EvenSample<Spots>(MOST_FRAMES);
    const intervals = new Map<number, Interval>();
    const finder = new TrackFinder();
    let previous: Spots | undefined;
    return {
      frame(frame: FrameRow) {
        const { status, time, arrays } = frame;
        if (status !== 'ok') return;
        const measured = rowsWhere(arrays, isMeasured);
        const spots = { ...vectorsAt(frame, measured), polarities: new Int8Array(measured.length) };
        for (let i = 0; i < measured.length; i++) spots.polarities[i] = arrays.polarity[measured[i]];
        frames.offer(spots);
        if (previous) {
          // One class for a cadence and its jitter, and one for each further factor of three.
          const key = Math.ceil(Math.log(Math.max(1, (time - previous.time) / 1.5)) / Math.log(3));
          const interval = intervals.get(key) ?? {
            cadences: 0,
            pairs: 0,
            objects: 0,
            steps: new EvenSample(MOST_STEPS),
          };
          intervals.set(key, interval);
          interval.cadences += time - previous.time;
          interval.pairs++;
          interval.objects += measured.length;
          for (let j = 0; j < measured.length; j++) {
            const i = finder.indexOf(spots.particles[j]);
            if (i >= 0)
              interval.steps.offer(
                Math.sqrt((spots.x[j] - previous.x[i]) ** 2 + (spots.y[j] - previous.y[i]) ** 2),
              );
          }
        }
        finder.set((previous = spots));
      },
      finish() {
        const byInterval = [...intervals.values()]
          .filter(({ steps }) => steps.offered >= FEWEST.links && frames.offered >= FEWEST.frames)
          .map((interval) => describe(interval, frames.values, context))
          .sort((a, b) => a.intervalFrames - b.intervalFrames);
        if (byInterval.length === 0) return { section: null };
        const count = byInterval.reduce((sum, interval) => sum + interval.count, 0);
        const byChance = byInterval.reduce((sum, interval) => sum + interval.count * interval.chanceShare, 0);
        const section: LinkSummary = { count, chanceShare: byChance / count, byInterval };
        return { section, warnings: warningOf(section) };
      },
    };
  },
});
