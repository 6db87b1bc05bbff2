// What the corrected figures rest on: the fate of each artificial point, and the run's real tracks in the same frames.
import type { Drawn, Widths } from '@mbptrack/simulator';
import type { FalseShareSource } from '../model/completeness.js';
import type { Summary } from '../model/summary.js';

/** One detection as the pipeline measured it. A row that fills a gap has NaN throughout. */
export interface Measures {
  readonly fwhmPx: number;
  /** The peak contrast, or the size of the peak in signed data. */
  readonly peak: number;
  readonly axisRatio: number;
  readonly areaPx: number;
  /** NaN if the pipeline gives none. */
  readonly confidence: number;
}

/** One artificial point in one frame. */
export interface Outcome {
  /** The frame's time, in whole cadences. */
  readonly timeStep: number;
  readonly peak: number;
  /** The frame's value there without the point. */
  readonly level: number;
  /** It is fading or near the edge, so the shares recovered leave it out. */
  readonly ignore: boolean;
  readonly found?: Measures;
  readonly errorPx: number;
  /** It is near the point's birth or death. */
  nearEnd: boolean;
  /** The beginnings and endings of the found tracks that fall here. */
  trackEnds: number;
}

export interface TestPoint extends Drawn {
  readonly outcomes: Outcome[];
  readonly immortal: boolean;
  /** How many of its birth and its death lie within the frames. */
  ends: number;
  /** Sums over its linked steps, and the noise-free products of steps, each with its count. */
  readonly motion: Record<
    'truePath' | 'foundPath' | 'trueProduct' | 'trues' | 'foundProduct' | 'founds',
    number
  >;
}

export interface RealRow extends Measures {
  /** The chance that it is a true point. At 1 a reviewer has said so. */
  readonly chance: number;
}

/** One of the run's tracks as the trials found it again, summed over the passes. */
export interface RealTrack {
  readonly rows: RealRow[];
  ends: number;
}

export interface Evidence {
  readonly signed: boolean;
  /** The unit of the drawn heights, in the unit of the peaks. */
  readonly rms: number;
  readonly widths: Widths;
  readonly passes: number;
  readonly points: readonly TestPoint[];
  /** The run's own detections in the tested frames. */
  readonly rows: readonly RealRow[];
  readonly tracks: readonly RealTrack[];
  /** The cadences that a usable frame stands for, which is more than 1 where frames are skipped. */
  readonly cadencesPerFrame: number;
  /** A measured `share` overrides the mean of the rows' chances. The error is that of its log odds. */
  readonly falseShare: { readonly source: FalseShareSource; readonly share?: number; readonly error: number };
  readonly summary: Summary;
  /** The summary of the frozen control. */
  readonly frozen?: Summary;
}

export function sumOf<Item>(items: readonly Item[], valueOf: (item: Item, index: number) => number): number {
  let sum = 0;
  for (let i = 0; i < items.length; i++) sum += valueOf(items[i], i);
  return sum;
}

const LONGEST_GAP = { seconds: 120, cadences: 3 };

/** The usable frames in unbroken parts. Nothing is seen to begin or to end at the limits of a part. */
export class Timeline {
  readonly firsts = new Set<number>();
  readonly lasts = new Set<number>();
  readonly cadencesPerFrame: number;

  constructor(timeSteps: readonly number[], cadenceS: number) {
    const longest = Math.max(LONGEST_GAP.cadences, LONGEST_GAP.seconds / cadenceS);
    let watched = 0;
    timeSteps.forEach((timeStep, i) => {
      if (!(timeStep - timeSteps[i - 1] <= longest)) this.firsts.add(timeStep);
      if (!(timeSteps[i + 1] - timeStep <= longest)) this.lasts.add(timeStep);
      watched += this.lasts.has(timeStep) ? 1 : timeSteps[i + 1] - timeStep;
    });
    this.cadencesPerFrame = watched / timeSteps.length;
  }
}
