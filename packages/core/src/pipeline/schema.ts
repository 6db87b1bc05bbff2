// The JSON Schemas that ajv checks pipelines against and that editors complete them from.
import { FORMAT_VERSION } from '../model/run-record.js';
import { INPUT_KINDS, SIGNAL_UNITS } from '../model/signal.js';
import { floorPattern, NUMBER_PATTERN } from '../model/units.js';
import type { Parameter } from '../plugin/parameters.js';
import type { Stage } from '../plugin/stage.js';
import { acceptedUnits } from './parameter-values.js';

export type Schema = Record<string, unknown>;

const ID: Schema = { pattern: '^[A-Za-z][A-Za-z0-9_-]{0,63}$' };
const OTHER_SPELLINGS: Record<string, string> = { frames: 'frames?', deg: 'deg|°', sigma: 'sigma|σ' };

function closed(properties: Record<string, Schema>, required: readonly string[] = []): Schema {
  return { type: 'object', properties, required, additionalProperties: false };
}

function quantity(units: readonly string[]): Schema {
  const spellings = units.map((unit) => OTHER_SPELLINGS[unit] ?? unit.replace(/2$/, '(?:\\^?2|²)'));
  const floor = ['px', 'px2', 'frames'].includes(units[0]) ? floorPattern(spellings[0]) : '';
  return { type: 'string', pattern: `^${NUMBER_PATTERN}\\s*(?:${spellings.join('|')})${floor}$` };
}

function valueSchema(parameter: Parameter): Schema {
  const { type, min, above, max } = parameter;
  const limits = { minimum: min, exclusiveMinimum: above, maximum: max };
  if (type === 'number' || type === 'integer') return { type, ...limits };
  if (type === 'boolean') return { type };
  if (type === 'choice') return { enum: parameter.options };
  if (type === 'text' || type === 'points') return { type: 'string' };
  const units = acceptedUnits(parameter);
  return units.includes('') ? { anyOf: [quantity(units), { type: 'number', ...limits }] } : quantity(units);
}

export function isRequired(parameter: Parameter): boolean {
  return parameter.default === undefined && !parameter.optional;
}

export function parameterSchema(parameter: Parameter): Schema {
  const value = valueSchema(parameter);
  return {
    description: parameter.help,
    default: parameter.default,
    ...(parameter.or ? { anyOf: [value, { enum: parameter.or }] } : value),
  };
}

const STAGE_PROPERTIES: Record<string, Schema> = {
  uses: { type: 'string', description: 'The name of a stage; `mbptrack stages` lists them.' },
  in: { type: 'object', additionalProperties: { type: 'string' }, description: 'What feeds each port.' },
  with: { type: ['object', 'null'], description: 'Parameters.' },
};

function pipelineProperties(input: Schema, stage: Schema): Record<string, Schema> {
  return {
    formatVersion: { const: FORMAT_VERSION },
    name: { type: 'string', minLength: 1, maxLength: 100 },
    description: { type: 'string' },
    extends: { type: 'string', description: 'A shipped pipeline or a path, which this file overrides.' },
    plugins: {
      type: 'array',
      items: { type: 'string' },
      description: 'Files or packages. They run as code.',
    },
    clean: {
      type: 'boolean',
      description: 'Adds the stages that handle bad pixels, bad frames and image motion.',
    },
    assumes: closed({
      scale: { ...quantity(['km', 'Mm', 'arcsec']), examples: ['50 km'] },
      cadence: { ...quantity(['s', 'min', 'h']), examples: ['9 s'] },
    }),
    inputs: { type: 'object', minProperties: 1, propertyNames: ID, additionalProperties: input },
    stages: {
      type: 'object',
      minProperties: 1,
      maxProperties: 500,
      propertyNames: ID,
      additionalProperties: stage,
    },
    analyzers: {
      type: ['object', 'array'],
      description: 'Analyzers besides the built-in ones: a list of names, or ids with `uses` and `with`.',
      items: { type: 'string' },
      propertyNames: ID,
      additionalProperties: {
        ...closed({
          uses: { type: 'string', description: 'By default, the id.' },
          with: STAGE_PROPERTIES.with,
        }),
        type: ['object', 'null'],
      },
    },
    result: { type: 'string', description: 'The stage whose objects or tracks go into the tables.' },
  };
}

const INPUT_PROPERTIES: Record<string, Schema> = {
  kind: { enum: [...INPUT_KINDS, 'labels'] },
  unit: { enum: SIGNAL_UNITS },
};

/** The shape of a pipeline once its layers are merged, parameters aside. */
export function structureSchema(): Schema {
  const properties = pipelineProperties(
    closed(INPUT_PROPERTIES, ['kind']),
    closed(STAGE_PROPERTIES, ['uses', 'in']),
  );
  return closed(properties, ['inputs', 'stages', 'result']);
}

/** The schema of one file, for editors. Nothing is required, since `extends` may supply it. */
export function editorSchema(stages: readonly Stage[]): Schema {
  const mapValues = <Value>(entries: Readonly<Record<string, Value>>, to: (value: Value) => Schema): Schema =>
    closed(Object.fromEntries(Object.entries(entries).map(([name, value]) => [name, to(value)])));
  const perStage = stages.map((stage) => ({
    if: { properties: { uses: { const: stage.name } }, required: ['uses'] },
    then: {
      properties: {
        in: mapValues(stage.inputs, (type) => ({ type: ['string', 'null'], description: type })),
        with: mapValues(stage.parameters, parameterSchema),
      },
    },
  }));
  const uses = { ...STAGE_PROPERTIES.uses, examples: stages.map(({ name }) => name) };
  const stage = { ...closed({ ...STAGE_PROPERTIES, uses }), type: ['object', 'null'], allOf: perStage };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'An mbptrack pipeline',
    ...closed(pipelineProperties(closed(INPUT_PROPERTIES), stage)),
  };
}
