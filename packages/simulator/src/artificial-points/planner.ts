import type { Alignment, Position } from '@mbptrack/core';
import { Random } from '../random.js';
import { binned, granulationBackground, signedBackground, workingBin } from './background.js';
import { NoiseSample, withoutDrift, type Frozen } from './frozen.js';
import { asSeen, type Injected } from './injection.js';
import { MEAN_LIFE_S, Population, type Placed, type PopulationSetup } from './population.js';
import { Seeing } from './seeing.js';

export interface PlannerSetup extends Omit<PopulationSetup, 'count'> {
  readonly seed: number;
  /** Of all the run's frames. */
  readonly timeSteps: readonly number[];
  /** The artificial points to aim at, whatever it costs. */
  readonly points?: number;
}

/** Consecutive frames, by their offsets in the run; `end` is left out. */
export interface FrameRange {
  readonly first: number;
  readonly end: number;
}

/** One run of the pipeline over a range, and its points by frame. */
export interface Trial {
  readonly range: FrameRange;
  readonly points: ReadonlyMap<number, readonly Injected[]>;
}

/** About as dense as real points. More would raise the frame's contrast, which detectors measure against. */
const DENSITY = { perMm2: 0.25, perPx2: 7e-4 };
const MOST_ROWS = 1e6;
const USUAL_POINTS = 1000;
/** Unless more points are asked for, small data are run again only within these limits. */
const CHEAP = { leastPasses: 2, passes: 8, pixels: 5e6 };
const MOST_PASSES = 200;
/** A long series is sampled by ranges of a few lifetimes. */
const RANGE = { seconds: 900, leastFrames: 30, leastCount: 4 };

/** Decides where the artificial points go. Show it the usable frames of its ranges, in order. */
export class InjectionPlanner {
  readonly ranges: readonly FrameRange[];
  readonly passes: number;
  private readonly populations: {
    range: FrameRange;
    population: Population;
    placed: Map<number, Placed[]>;
  }[];
  /** The rms of the granulation, or of the noise, in the first usable frame. It is the unit of the heights. */
  rms = 0;
  private readonly seeing = new Seeing();
  private readonly noise = new NoiseSample();
  /** Of the first range's frames, for the frozen control. */
  private readonly alignments: Alignment[] = [];

  constructor(private readonly setup: PlannerSetup) {
    const { width, height, scaleKm, cadenceS, timeSteps, points = USUAL_POINTS } = setup;
    const dense = width * height * Math.min(DENSITY.perPx2, DENSITY.perMm2 * (scaleKm / 1000) ** 2);
    const length = Math.max(RANGE.leastFrames, Math.ceil(RANGE.seconds / cadenceS));
    const turnovers = (frames: number): number =>
      1 + (frames - 1) * Math.min(1, cadenceS / MEAN_LIFE_S.usual);
    const wanted = Math.max(RANGE.leastCount, Math.ceil(points / dense / turnovers(length)));
    this.ranges =
      wanted * length >= timeSteps.length
        ? [{ first: 0, end: timeSteps.length }]
        : Array.from({ length: wanted }, (_, index) => {
            const first = Math.round((index * (timeSteps.length - length)) / (wanted - 1));
            return { first, end: first + length };
          });
    const frames = this.ranges.reduce((sum, { first, end }) => sum + end - first, 0);
    const count = Math.min(dense, MOST_ROWS / frames);
    const passesFor = (wantedPoints: number): number => Math.ceil(wantedPoints / count / turnovers(frames));
    const affordable = Math.min(
      CHEAP.passes,
      Math.max(CHEAP.leastPasses, Math.floor(CHEAP.pixels / (frames * width * height))),
    );
    this.passes = Math.max(1, Math.min(setup.points ? MOST_PASSES : affordable, passesFor(points)));
    const random = new Random(setup.seed);
    this.populations = this.ranges.flatMap((range) =>
      Array.from({ length: this.passes }, () => ({
        range,
        population: new Population({ ...setup, count }, random.fork()),
        placed: new Map(),
      })),
    );
  }

  /** `data` is the frame in its file, with NaN where no point may go. `real` are the objects to keep away from. */
  add(offset: number, data: Float32Array, steady: Alignment, real: readonly Position[]): void {
    const { width, height, scaleKm, signed, timeSteps } = this.setup;
    const frame = binned({ data, width, height }, signed ? 1 : workingBin(scaleKm));
    const sharpness = signed ? 0 : this.seeing.add(offset, frame);
    this.noise.add({ data, width, height, offset, steady, sharpness });
    if (offset < this.ranges[0].end || this.alignments.length < 2) this.alignments.push(steady);
    const background = signed ? signedBackground(frame) : granulationBackground(frame, scaleKm);
    const rms = (this.rms ||= Number(background.spread.toPrecision(2)));
    for (const { range, population, placed } of this.populations) {
      if (offset < range.first || offset >= range.end) continue;
      placed.set(offset, population.advance({ timeStep: timeSteps[offset], background, rms, steady, real }));
    }
  }

  *trials(): Generator<Trial> {
    const blurs = this.blurs();
    for (const { range, placed } of this.populations) yield { range, points: asSeen(placed, blurs) };
  }

  /** What the frozen control needs. It is undefined unless three usable frames follow each other. */
  frozen(): Frozen | undefined {
    const sample = this.noise.measure();
    const centre = { x: this.setup.width / 2, y: this.setup.height / 2 };
    return sample && { ...sample, blurs: this.blurs(), motions: withoutDrift(this.alignments, centre) };
  }

  private blurs(): Map<number, number> {
    const bin = workingBin(this.setup.scaleKm);
    return new Map([...this.seeing.blurs()].map(([offset, sigma]) => [offset, bin * sigma]));
  }
}
