import { resolve } from 'node:path';
import { UserError } from '../errors.js';
import { parseQuantity } from '../model/units.js';
import type { Configurable, Parameter, PointList } from '../plugin/parameters.js';
import { unknownKeyRemedy } from './check-structure.js';
import { entriesOf, quote, type Draft, type Mapping } from './draft.js';
import {
  acceptedUnits,
  describeLimits,
  outOfRange,
  receivedValue,
  UNKNOWN_SAMPLING,
} from './parameter-values.js';
import { isRequired, parameterSchema } from './schema.js';
import { schemaErrors } from './validate-schema.js';

/** What a parameter accepts, as in "a number from 0 to 1, or auto". */
export function describeAccepted(parameter: Parameter): string {
  const units = acceptedUnits(parameter).filter(Boolean).join(', ');
  const nouns: Partial<Record<Parameter['type'], string>> = {
    number: 'a number',
    integer: 'a whole number',
    boolean: 'true or false',
    text: 'text',
    choice: `one of ${parameter.options?.join(', ')}`,
    points: 'the path of a CSV or DS9 region file',
    level: `a level (${units}, or bare in the data's units)`,
  };
  const noun =
    nouns[parameter.type] ?? `${/^a/.test(parameter.type) ? 'an' : 'a'} ${parameter.type} (${units})`;
  const limits = describeLimits(parameter);
  return `${noun}${limits ? ` ${limits}` : ''}${parameter.or ? `, or ${parameter.or.join(' or ')}` : ''}`;
}

function valueFault(parameter: Parameter, written: unknown): string | undefined {
  const quantity = parseQuantity(written);
  const units = acceptedUnits(parameter);
  if (schemaErrors(parameterSchema(parameter), written).length > 0) {
    if (!quantity) return /^[-+]?\d+,\d/.test(String(written)) ? 'has a decimal comma' : 'is not valid';
    if (units.length > 0 && !units.includes(quantity.unit))
      return quantity.unit ? 'has the wrong unit' : 'has no unit';
    const isNumeric = units.length > 0 || parameter.type === 'number' || parameter.type === 'integer';
    if (quantity.least !== undefined)
      return 'has a floor that is not in px, px2 or frames, as its kind needs';
    if (isNumeric && quantity.unit) return 'takes no unit';
    return outOfRange(quantity.value, parameter) ? 'is out of range' : 'is not valid';
  }
  if (units.length === 0 || parameter.or?.includes(String(written))) return undefined;
  if (!quantity) return 'is out of range';
  const received = receivedValue(parameter, written, UNKNOWN_SAMPLING);
  const value = typeof received === 'number' ? received : quantity.value;
  // Whatever the scale turns out to be, it keeps a value's sign.
  const signOnly = quantity.value === 0 ? 0 : -Number.MIN_VALUE;
  const tooLow = quantity.value <= 0 && outOfRange(signOnly, { ...parameter, max: undefined });
  return outOfRange(value, parameter) || (Number.isNaN(value) && tooLow) ? 'is out of range' : undefined;
}

function isNeedlesslyQuoted(parameter: Parameter, written: unknown): boolean {
  if (typeof written !== 'string') return false;
  if (parameter.type === 'boolean') return /^(true|false)$/i.test(written);
  return (
    ['number', 'integer'].includes(parameter.type) &&
    /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(written)
  );
}

/** Checks the `with` of a stage or an analyzer, and returns it with the defaults filled in and paths made absolute. */
export function checkParameters(
  draft: Draft,
  [key, id]: readonly ['stages' | 'analyzers', string],
  owner: Configurable,
  written: unknown,
  loadPoints: (path: string) => PointList,
): Mapping {
  const base = [key, id, 'with'];
  const given = new Map(entriesOf(written));
  const names = Object.keys(owner.parameters ?? {});
  for (const name of [...given.keys()].filter((key) => !names.includes(key))) {
    draft.report([...base, name], `${id} has no parameter ${quote(name)}. ${unknownKeyRemedy(name, names)}`);
  }
  const values: Mapping = {};
  const received: Mapping = {};
  let complete = true;
  for (const [name, parameter] of Object.entries(owner.parameters ?? {})) {
    const report = (message: string): void => {
      complete = false;
      draft.report([...base, name], message);
    };
    const value = given.has(name) ? given.get(name) : parameter.default;
    if (value === undefined) {
      if (isRequired(parameter))
        report(`${id} needs "${name}". Under "with", give ${describeAccepted(parameter)}.`);
      continue;
    }
    const fault = valueFault(parameter, value);
    if (fault && isNeedlesslyQuoted(parameter, value)) {
      report(`${id}.${name} is ${quote(value)}, which the quotation marks make text. Remove them.`);
    } else if (fault) {
      report(`${id}.${name} is ${quote(value)}, which ${fault}. Write ${describeAccepted(parameter)}.`);
    } else if (parameter.type === 'points') {
      const path = (values[name] = resolve(draft.placeOf([...base, name]).directory, String(value)));
      try {
        const points = loadPoints(path);
        if (owner.check) received[name] = [...points];
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        report(`${id}.${name}: ${error.message}`);
      }
    } else {
      values[name] = value;
      received[name] = receivedValue(parameter, value, UNKNOWN_SAMPLING);
    }
  }
  // With physical units, the check waits until the data's scale is known.
  const conflict =
    complete && !Object.values(received).some(Number.isNaN) ? owner.check?.(received) : undefined;
  if (conflict) draft.report(base, `${id}: ${conflict}`);
  return values;
}
