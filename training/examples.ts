// Turns training frames into examples, with the detector's own candidates and features.
import { createImage } from '@mbptrack/core/plugin';
import {
  describeCandidates,
  FEATURE_COUNT,
} from '../packages/stages/src/segment/bright-points/candidates.js';
import { makePlanes } from '../packages/stages/src/segment/bright-points/planes.js';
import { OFFSET_UNIT_KM } from '../packages/stages/src/segment/bright-points/classify.js';
import { SHEET, type View } from './scenes.js';

export interface Examples {
  readonly inputs: Float32Array;
  /** For each example: its weight on a bright point, else 0; then the way to its centre along and across, or NaN. */
  readonly targets: Float32Array;
}

export const TARGET_COUNT = 3;
// A peak farther than this from its point's centre is a knot on a ribbon, and stays where it is.
const CENTRED_KM = 170;
// At this noise a missed point costs half as much, so the network is cautious where noise could sway it.
const CAUTIOUS_NOISE = 0.14;

export function collectExamples(views: Iterable<View>, limit: number): Examples {
  const inputs = new Float32Array(limit * FEATURE_COUNT);
  const targets = new Float32Array(limit * TARGET_COUNT);
  let count = 0;
  for (const { field, scene, noise } of views) {
    const image = createImage(field.width, field.height, scene.intensity);
    const planes = makePlanes(image, field.scaleKm, () => new Float32Array(image.size));
    const points = new Map(scene.truth.map((point) => [point.particle, point]));
    for (const { candidates, features } of describeCandidates(planes, false)) {
      for (const [index, candidate] of candidates.entries()) {
        const x = planes.left + candidate.x * planes.step;
        const y = planes.top + candidate.y * planes.step;
        const label = scene.labels[Math.round(y) * field.width + Math.round(x)];
        const point = points.get(label);
        const target = [label === 0 ? 0 : 1 / (1 + (noise / CAUTIOUS_NOISE) ** 2), NaN, NaN];
        if (label === SHEET) target.fill(0, 1);
        if (point) {
          const [dx, dy] = [(point.x - x) * field.scaleKm, (point.y - y) * field.scaleKm];
          if (Math.hypot(dx, dy) < CENTRED_KM) {
            target[1] = (dx * candidate.alongX + dy * candidate.alongY) / OFFSET_UNIT_KM;
            target[2] = (dx * candidate.acrossX + dy * candidate.acrossY) / OFFSET_UNIT_KM;
          }
        }
        inputs.set(
          features.subarray(index * FEATURE_COUNT, (index + 1) * FEATURE_COUNT),
          count * FEATURE_COUNT,
        );
        targets.set(target, count * TARGET_COUNT);
        if (++count === limit) return { inputs, targets };
      }
    }
  }
  return {
    inputs: inputs.subarray(0, count * FEATURE_COUNT),
    targets: targets.subarray(0, count * TARGET_COUNT),
  };
}

/** Cross-entropy for the class, and a Huber loss for the offset. */
export function lossOf({ targets }: Examples) {
  return (example: number, outputs: Float32Array, slopes: Float32Array, at: number): number => {
    const weight = targets[example * TARGET_COUNT];
    const chance = 1 / (1 + Math.exp(-Math.max(outputs[at], -30)));
    slopes[at] = weight > 0 ? weight * (chance - 1) : chance;
    for (let axis = 1; axis < TARGET_COUNT; axis++) {
      const miss = outputs[at + axis] - targets[example * TARGET_COUNT + axis];
      slopes[at + axis] = Number.isNaN(miss) ? 0 : Math.min(Math.max(miss, -0.3), 0.3);
    }
    return weight > 0 ? -weight * Math.log(chance) : -Math.log(1 - chance + 1e-12);
  };
}
