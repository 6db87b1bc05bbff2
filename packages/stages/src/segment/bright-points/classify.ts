import { describeCandidates, OUTPUTS } from './candidates.js';
import type { Network } from './network.js';
import type { Planes } from './planes.js';
import { ACROSS, ALONG, COLUMN, DX, DY, prominenceAt, RECORD, ROW } from './records.js';

export interface Model<Form = Network> {
  /** Passes the peaks that are worth a closer look. */
  readonly gate: Form;
  /** Gives `logOdds`; the way to the centre, along and across; the logarithm of the width; and `shared`. */
  readonly judge: Form;
}

/** A candidate with the network's verdict. Lengths are in the image's pixels. */
export interface Peak {
  /** Its pixel in the planes. */
  readonly pixel: number;
  readonly x: number;
  readonly y: number;
  /** Its narrowest width at half maximum. */
  readonly width: number;
  /** The log odds that the peak is a bright point, on this frame alone. */
  readonly logOdds: number;
  /** The peak's term in the log odds of two frames, which are the mean of both terms. It is more extreme than `logOdds`. */
  readonly shared: number;
  /** Its height in units of the fine structure around it, which seeing changes little. */
  readonly prominence: number;
}

/** The `shared` log odds of a frame that shows no peak at the place. */
export const UNSEEN = -2.5;
/** The width for which the network gives 0, in the regime's units. */
export const TYPICAL_WIDTH = 4;
// The judge learned from all that the gate rates above 0, and so knows the peaks on both sides of this cut.
const GATE_MARGIN = 0.6;
const MAX_OFFSET = 4;
const MAX_LOG_WIDTH = 1.2;

const bounded = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);

/** The peaks whose log odds reach `least`. It fills `uphill` as `describeCandidates` does. */
export function classifyPeaks(
  planes: Planes,
  { gate, judge }: Partial<Model> & Pick<Model, 'judge'>,
  least: number,
  uphill: Uint8Array,
): Peak[] {
  const networks = { gate, least: GATE_MARGIN, extraHeight: planes.regime.extraHeight, judge };
  const peaks: Peak[] = [];
  for (const { count, records, verdicts } of describeCandidates(planes, networks, uphill))
    addPeaks(peaks, planes, count, records, verdicts as Float32Array, least);
  return peaks;
}

function addPeaks(
  peaks: Peak[],
  planes: Planes,
  count: number,
  records: Float32Array,
  verdicts: Float32Array,
  least: number,
): void {
  const { left, top, step } = planes;
  const unit = planes.regime.unitKm / planes.scaleKm;
  for (let at = 0, first = 0; at < count * RECORD; at += RECORD, first += OUTPUTS) {
    const logOdds = verdicts[first];
    if (!(logOdds >= least)) continue;
    const along = unit * bounded(verdicts[first + 1], MAX_OFFSET);
    const across = unit * bounded(verdicts[first + 2], MAX_OFFSET);
    const dx = records[at + DX] + along * records[at + ALONG] + across * records[at + ACROSS];
    const dy = records[at + DY] + along * records[at + ALONG + 1] + across * records[at + ACROSS + 1];
    peaks.push({
      pixel: (records[at + ROW] | 0) * planes.width + (records[at + COLUMN] | 0),
      x: left + step * (records[at + COLUMN] + dx),
      y: top + step * (records[at + ROW] + dy),
      width: step * unit * TYPICAL_WIDTH * Math.exp(bounded(verdicts[first + 3], MAX_LOG_WIDTH)),
      logOdds,
      shared: verdicts[first + 4],
      prominence: prominenceAt(records, at),
    });
  }
}
