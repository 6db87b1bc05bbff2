// completeness.json. Null means that the test cannot tell.
import type { Plot, Notice } from '@mbptrack/core';
import type { Estimate } from '../analyzers/sections.js';
import type { Bias } from './comparison.js';

/** Counts are of points in frames, so a point that lives for ten frames counts ten times. */
export interface Recovery {
  readonly injected: number;
  readonly recovered: number;
  /** The separate points among the injected. */
  readonly points: number;
  /** It is weighted to the fitted population, except in `byPeakAndSize`. */
  readonly share: number | null;
  /** One standard error, with the points as the independent draws. */
  readonly error: number | null;
}

/** `from` is included and `to` is not. */
export interface RecoveryBin extends Recovery {
  readonly from: number;
  readonly to: number;
}

/** A cell of the selection function: `from` and `to` bound the height above the lane, in the unit of the peaks. */
export interface RecoveryCell extends RecoveryBin {
  readonly sizeFrom: number;
  readonly sizeTo: number;
}

/** `classifier` is that of `recommended`, applied to the objects of a pipeline that has no confidence. */
export type FalseShareSource = 'reviewed part' | 'magnetogram' | 'confidence' | 'classifier' | 'none';

/** What the pipeline reports on one of the run's frames held still. All of it is false. */
export interface FrozenControl {
  readonly frames: number;
  readonly objectsPerFrame: number;
  /** Rates for each track. */
  readonly birthsPerS: Estimate | null;
  readonly deathsPerS: Estimate | null;
  readonly splitsPerS: Estimate | null;
  readonly mergesPerS: Estimate | null;
  /** The rate at which the tracks of immortal artificial points end, in the moving frames. */
  readonly breaksPerS: Estimate | null;
  /** As measured, and less noise. Where the latter is null, there is its upper limit. */
  readonly meanSpeedKmPerS: Estimate | null;
  readonly denoisedMeanKmPerS: Estimate | null;
  readonly denoisedUpperLimitKmPerS: number | null;
}

/** The shares of the points in each bin. `unreliable` marks the bins in which too little is found to correct. */
export interface CorrectedDistribution {
  readonly edges: readonly number[];
  readonly measured: readonly number[];
  readonly corrected: readonly number[];
  readonly unreliable: readonly boolean[];
}

/** Of the points on the Sun that stand at least `minHeight` above their lane when fully lit. */
export interface Corrected {
  readonly minHeight: number;
  /** The share of them that the trials found in a frame, counting those that fade or lie at the edge. */
  readonly foundShare: number | null;
  readonly densityPerMm2: Estimate | null;
  readonly fwhmMeanKm: Estimate | null;
  readonly areaMeanKm2: Estimate | null;
  readonly lifetimeMeanS: Estimate | null;
  readonly rmsSpeedKmPerS: Estimate | null;
  /** In `sizeUnit` and `timeUnit`. */
  readonly fwhmDistribution: CorrectedDistribution | null;
  readonly lifetimeDistribution: CorrectedDistribution | null;
}

export interface CompletenessFigures {
  /** What a peak of 1 is: the quiet Sun's mean intensity, or the noise of signed data. */
  readonly peakUnit: 'quiet mean' | 'noise sigma';
  readonly sizeUnit: 'km' | 'px';
  readonly timeUnit: 's' | 'frames';
  /** The frames in which points were scored, and how often each was run. */
  readonly frames: number;
  readonly passes: number;
  readonly overall: Recovery;
  /** By the peak in a sharp frame. */
  readonly byPeak: readonly RecoveryBin[];
  /** By the narrower full width at half maximum in a sharp frame. */
  readonly bySize: readonly RecoveryBin[];
  readonly byTime: readonly RecoveryBin[];
  readonly byPeakAndSize: readonly RecoveryCell[];
  /** The peaks from which half and nine tenths of the points are recovered. */
  readonly limits: { readonly peak50: number | null; readonly peak90: number | null };
  /** The rms distance between a point and its detection. */
  readonly positionErrorPx: number | null;
  readonly positionErrorKm: number | null;
  /** The mean of what is found of the fitted population, over the mean of all of it, less 1. */
  readonly bias: Bias & { readonly fwhm: number | null };
  /** The share of the run's detections that are not bright points. */
  readonly falseShare: Estimate & { readonly source: FalseShareSource };
  /** Null for fewer than eight frames. */
  readonly frozen: FrozenControl | null;
  readonly corrected: Corrected;
}

export interface Completeness extends CompletenessFigures {
  readonly formatVersion: number;
  readonly pipeline: string;
  readonly seed: number;
  /** The result, worded for a paper. */
  readonly sentence: string;
  readonly notes: readonly string[];
  /** The same warnings and notes, with their codes. */
  readonly notices: readonly Notice[];
  /** The main figures as text. */
  readonly figures: readonly { readonly label: string; readonly text: string }[];
  readonly plots: readonly Plot[];
}
