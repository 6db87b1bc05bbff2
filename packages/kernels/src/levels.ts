import { UserError, type Image, type Level, type Signal } from '@mbptrack/core/plugin';
import { frameSpread } from './spread.js';

const METRES_PER_SECOND = { 'm/s': 1, 'km/s': 1000 };

/**
 * A level in the units of the pixels. `sigmas` converts one written in σ.
 * @example
 * const signal = { name: 'velocity', kind: 'dopplergram', unit: 'm/s' };
 * const noise = 40;
 * convertLevel({ value: 1.5, unit: 'km/s' }, signal, (count) => count * noise); // → 1500
 * convertLevel({ value: 3, unit: 'sigma' }, signal, (count) => count * noise); // → 120
 */
export function convertLevel(level: Level, signal: Signal, sigmas: (count: number) => number): number {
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
  throw new UserError(`A threshold is ${value} ${unit}, but the input "${signal.name}" ${fault}.`);
}

/**
 * The pixel value that a `param.level` stands for. One in σ counts robust σ from the frame's median.
 * @example
 * const image = createImage(3, 1, Float32Array.of(9, 10, 11));
 * const signal = { name: 'image', kind: 'intensity', unit: null }; // In a stage: context.signals.image
 * pixelLevel({ value: 2, unit: 'sigma' }, image, signal); // → 12.965
 */
export function pixelLevel(level: Level, image: Image, signal: Signal): number {
  return convertLevel(level, signal, (count) => {
    const { centre, sigma } = frameSpread(image.data, image.shape[1]);
    return centre + count * sigma;
  });
}

/**
 * The same for a difference between pixel values, or a distance from zero.
 * @example
 * const image = createImage(3, 1, Float32Array.of(9, 10, 11));
 * const signal = { name: 'image', kind: 'intensity', unit: null }; // In a stage: context.signals.image
 * pixelDifference({ value: 2, unit: 'sigma' }, image, signal); // → 2.965
 */
export function pixelDifference(level: Level, image: Image, signal: Signal): number {
  return convertLevel(level, signal, (count) => count * frameSpread(image.data, image.shape[1]).sigma);
}
