import { AU_KM, type Series } from '@mbptrack/core';
import { skyPosition, viewingAngle } from '@mbptrack/formats';
import type { Check } from './check.js';

const LEAST_MU = 0.8;

/** From the headers' pointing: μ at the frame's centre, in the frame where it is lowest. */
export function foreshorteningWarnings(
  { sky, width, height, distanceKm }: Series,
  frames: readonly number[],
): string[] {
  const mu = frames.reduce((least, frame) => {
    const pointing = sky?.[frame];
    if (!pointing) return least;
    const centre = skyPosition(pointing, (width - 1) / 2, (height - 1) / 2);
    return Math.min(least, viewingAngle(...centre, distanceKm?.value ?? AU_KM) || 0);
  }, 1);
  if (mu >= LEAST_MU) return [];
  if (mu === 0)
    return [
      'The headers put the field at or beyond the limb (μ = 0), where sizes and speeds are foreshortened beyond use. Check the pointing.',
    ];
  return [
    `The field lies towards the limb, at μ = ${mu.toFixed(2)}. Foreshortening shrinks areas, and lengths and speeds ` +
      'towards the limb, by that factor, and bright points look like faculae there. Do not compare the figures with those of disc centre.',
  ];
}

export const foreshortening: Check = ({ job }) =>
  foreshorteningWarnings(
    job.sources[0].series,
    job.plan.frames.map(({ index }) => index),
  );
