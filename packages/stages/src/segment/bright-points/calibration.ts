// Platt scaling (Platt 1999): a logistic regression turns the networks' log odds into a probability.
import { logistic } from '@mbptrack/kernels';

/** What the networks and the neighbouring frames say of a candidate. */
export interface Evidence {
  readonly logOdds: number;
  /** The weight of the other frames: 0 for a frame alone, and 1 when they weigh as much as it does. */
  readonly support: number;
}

export type Calibration = readonly number[];

export function termsOf({ logOdds, support }: Evidence): number[] {
  return [1, logOdds, support, support * logOdds];
}

/** The share of candidates with this evidence that are true points, on the simulator. */
export function confidenceOf(evidence: Evidence, calibration: Calibration): number {
  const terms = termsOf(evidence);
  let sum = 0;
  for (let index = 0; index < terms.length; index++) sum += terms[index] * calibration[index];
  return logistic(sum);
}

export function confidencesOf(evidence: readonly Evidence[], calibration: Calibration): number[] {
  const confidences: number[] = [];
  for (let at = 0; at < evidence.length; at++) confidences.push(confidenceOf(evidence[at], calibration));
  return confidences;
}
