import { UserError, type Image, type Level, type Signal } from '@mbptrack/core/plugin';
import { frameSpread } from './spread.js';

const METRES_PER_SECOND = { 'm/s': 1, 'km/s': 1000 };

export const describeLevel = ({ value, unit }: Level): string => (unit ? `${value} ${unit}` : `${value}`);

export const rounded = (value: number): number => Number(value.toPrecision(3));

/** A level in the units of the pixels. `sigmas` converts one written in σ. */
export function pixelValue(level: Level, signal: Signal, sigmas: (count: number) => number): number {
  const { value, unit } = level;
  if (unit === 'sigma') return sigmas(value);
  if (unit === null || unit === signal.unit) return value;
  if (unit !== 'G' && signal.unit !== null && signal.unit !== 'G') {
    return (value * METRES_PER_SECOND[unit]) / METRES_PER_SECOND[signal.unit];
  }
  const fault = signal.unit
    ? `is in ${signal.unit}. Write the threshold in that unit`
    : `has no known unit. Declare it with --set inputs.${signal.name}.unit=${unit} if that is right, ` +
      "or write the threshold as a bare number in the data's own units";
  throw new UserError(`A threshold is ${describeLevel(level)}, but the input "${signal.name}" ${fault}.`);
}

/** A pixel value; one in σ counts from the frame's median. */
export function levelIn(level: Level, image: Image, signal: Signal): number {
  return pixelValue(level, signal, (count) => {
    const { centre, sigma } = frameSpread(image.data, image.shape[1]);
    return centre + count * sigma;
  });
}

/** A difference between pixel values, or a distance from zero. */
export function differenceIn(level: Level, image: Image, signal: Signal): number {
  return pixelValue(level, signal, (count) => count * frameSpread(image.data, image.shape[1]).sigma);
}
