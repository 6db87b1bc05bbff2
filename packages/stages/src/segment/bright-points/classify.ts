import { toConfidence } from '../../shared/confidence.js';
import { describeCandidates } from './candidates.js';
import { evaluate, type Network } from './network.js';
import type { Planes } from './planes.js';

/** A candidate with the network's verdict. */
export interface Peak {
  /** Its pixel in the planes. */
  readonly pixel: number;
  /** The centre of the point, in the image's pixels. */
  readonly x: number;
  readonly y: number;
  readonly confidence: number;
}

/** The network gives log odds, then the way to the point's centre along and across, in this unit. */
export const OFFSET_UNIT_KM = 40;
const MAX_OFFSET = 3.5;

const bounded = (offset: number): number => Math.min(Math.max(offset, -MAX_OFFSET), MAX_OFFSET);

export function classifyPeaks(planes: Planes, network: Network): Peak[] {
  const outputs = network.sizes[network.sizes.length - 1];
  const unit = OFFSET_UNIT_KM / planes.scaleKm;
  const peaks: Peak[] = [];
  for (const { candidates, features } of describeCandidates(planes, true)) {
    const verdicts = evaluate(network, features);
    candidates.forEach(({ pixel, x, y, alongX, alongY, acrossX, acrossY }, index) => {
      const along = unit * bounded(verdicts[index * outputs + 1]);
      const across = unit * bounded(verdicts[index * outputs + 2]);
      peaks.push({
        pixel,
        x: planes.left + planes.step * (x + along * alongX + across * acrossX),
        y: planes.top + planes.step * (y + along * alongY + across * acrossY),
        confidence: toConfidence(verdicts[index * outputs]),
      });
    });
  }
  return peaks;
}
