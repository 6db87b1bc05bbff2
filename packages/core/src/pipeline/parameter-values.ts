import { UserError } from '../errors.js';
import { SIGNAL_UNITS } from '../model/signal.js';
import {
  DIMENSIONS,
  type Dimension,
  parseQuantity,
  toStageUnits,
  unitsOf,
  type Sampling,
} from '../model/units.js';
import type { Configurable, Parameter } from '../plugin/parameters.js';

export const UNKNOWN_SAMPLING: Sampling = { kmPerPixel: NaN, kmPerArcsec: NaN, cadenceS: NaN };

function dimensionOf(parameter: Parameter): Dimension | undefined {
  return DIMENSIONS.find((dimension) => dimension === parameter.type);
}

/** The units that a parameter may be written in, with '' if it may be a bare number. */
export function acceptedUnits(parameter: Parameter): string[] {
  if (parameter.type === 'level') return ['sigma', ...SIGNAL_UNITS, ''];
  const dimension = dimensionOf(parameter);
  if (!dimension) return [];
  const units = unitsOf(dimension);
  // Beside a default in km, a bare 200 could mean either unit; beside one in px it cannot.
  return parseQuantity(parameter.default)?.unit === units[0] ? [...units, ''] : units;
}

export function describeLimits(parameter: Parameter): string {
  const dimension = dimensionOf(parameter);
  const unit = dimension ? ` ${unitsOf(dimension)[0]}` : '';
  const { min, above, max } = parameter;
  if (min !== undefined && max !== undefined) return `from ${min} to ${max}${unit}`;
  const limits = [
    min === undefined ? '' : `at least ${min}${unit}`,
    above === undefined ? '' : `above ${above}${unit}`,
    max === undefined ? '' : `at most ${max}${unit}`,
  ];
  return limits.filter(Boolean).join(' and ');
}

/** NaN is never out of range, so a value that still lacks its scale passes. */
export function outOfRange(value: number, { min, above, max }: Parameter): boolean {
  return value < (min ?? -Infinity) || value <= (above ?? -Infinity) || value > (max ?? Infinity);
}

/** What the stage receives for a valid written value; NaN when the sampling it needs is unknown. */
export function receivedValue(parameter: Parameter, written: unknown, sampling: Sampling): unknown {
  const quantity = parseQuantity(written);
  const dimension = dimensionOf(parameter);
  if (quantity && dimension) return toStageUnits(quantity, dimension, sampling);
  if (quantity && parameter.type === 'level') return { value: quantity.value, unit: quantity.unit || null };
  return written;
}

/** Applies defaults and converts units, for values that have passed validation. */
export function resolveParameters(
  id: string,
  owner: Configurable,
  written: Readonly<Record<string, unknown>>,
  sampling: Sampling,
  pointsIn?: (path: string) => Iterable<unknown> | undefined,
): Record<string, unknown> {
  const params: Record<string, unknown> = {};
  const faults: string[] = [];
  for (const [name, parameter] of Object.entries(owner.parameters ?? {})) {
    const given = written[name] ?? parameter.default;
    const value = (params[name] = receivedValue(parameter, given, sampling));
    const dimension = dimensionOf(parameter);
    if (!dimension || typeof value !== 'number') continue;
    const subject = `${id}.${name} is ${String(given)}`;
    const unit = unitsOf(dimension)[0];
    if (Number.isNaN(value)) {
      const missing = dimension === 'duration' || sampling.kmPerPixel > 0 ? 'cadence' : 'scale';
      faults.push(
        `${subject}, but the data's ${missing} is unknown. Pass --${missing}, or write the value in ${unit}.`,
      );
    } else if (outOfRange(value, parameter)) {
      faults.push(
        `${subject}, which is ${Number(value.toPrecision(3))} ${unit} on these data, but it must be ` +
          `${describeLimits(parameter)}. Check the scale and cadence, or change it with --set.`,
      );
    }
  }
  // A check gets a file's points, as the stage does, and not its path.
  const withPoints = ([name, value]: [string, unknown]): [string, unknown] => {
    const points = owner.parameters?.[name].type === 'points' && pointsIn?.(String(value));
    return [name, points ? [...points] : value];
  };
  const conflict =
    faults.length === 0 && owner.check?.(Object.fromEntries(Object.entries(params).map(withPoints)));
  if (conflict) faults.push(`${id}: ${conflict}`);
  if (faults.length > 0) throw new UserError(faults.join('\n'));
  return params;
}
