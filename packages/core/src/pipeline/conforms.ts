// Loading ajv and compiling our schemas takes longer than a frame does, so ajv is left to explain faults.
import { isMapping } from './draft.js';
import type { Schema } from './schema.js';

const TYPES: Record<string, (value: unknown) => boolean> = {
  null: (value) => value === null,
  boolean: (value) => typeof value === 'boolean',
  string: (value) => typeof value === 'string',
  number: Number.isFinite,
  integer: Number.isInteger,
  array: Array.isArray,
  object: isMapping,
};

type Keyword = (rule: never, value: unknown, schema: Schema) => boolean;

/** A keyword that says nothing of values of other types. */
const about =
  <Value>(type: string) =>
  <Rule>(holds: (rule: Rule, value: Value, schema: Schema) => boolean): Keyword =>
  (rule, value, schema) =>
    !TYPES[type](value) || holds(rule, value as Value, schema);
const [ofNumber, ofText] = [about<number>('number'), about<string>('string')];
const [ofList, ofMapping] = [about<unknown[]>('array'), about<Record<string, unknown>>('object')];

const KEYWORDS: Record<string, Keyword> = {
  description: () => true,
  default: () => true,
  examples: () => true,
  type: (types: string | string[], value) => [types].flat().some((type) => TYPES[type](value)),
  const: (only: unknown, value) => value === only,
  enum: (options: unknown[], value) => options.includes(value),
  anyOf: (schemas: Schema[], value) => schemas.some((schema) => conforms(schema, value)),
  minimum: ofNumber((limit: number, value) => value >= limit),
  exclusiveMinimum: ofNumber((limit: number, value) => value > limit),
  maximum: ofNumber((limit: number, value) => value <= limit),
  pattern: ofText((pattern: string, text) => new RegExp(pattern, 'u').test(text)),
  minLength: ofText((limit: number, text) => [...text].length >= limit),
  maxLength: ofText((limit: number, text) => [...text].length <= limit),
  items: ofList((schema: Schema, list) => [...list].every((item) => conforms(schema, item))),
  required: ofMapping((keys: string[], mapping) => keys.every((key) => mapping[key] !== undefined)),
  minProperties: ofMapping((limit: number, mapping) => Object.keys(mapping).length >= limit),
  maxProperties: ofMapping((limit: number, mapping) => Object.keys(mapping).length <= limit),
  propertyNames: ofMapping((schema: Schema, mapping) =>
    Object.keys(mapping).every((key) => conforms(schema, key)),
  ),
  properties: ofMapping((schemas: Record<string, Schema>, mapping) =>
    Object.keys(schemas).every((key) => mapping[key] === undefined || conforms(schemas[key], mapping[key])),
  ),
  additionalProperties: ofMapping((schema: Schema | false, mapping, { properties = {} }) =>
    Object.keys(mapping).every(
      (key) => Object.hasOwn(properties as Schema, key) || (schema && conforms(schema, mapping[key])),
    ),
  ),
};

/** Whether a value is valid under a schema of schema.ts. */
export function conforms(schema: Schema, value: unknown): boolean {
  return Object.entries(schema).every(
    ([keyword, rule]) => rule === undefined || KEYWORDS[keyword](rule as never, value, schema),
  );
}
