import { createRequire } from 'node:module';
import type * as AjvModule from 'ajv';
import { COMPILED } from './compiled-schemas.js';
import type { Schema } from './schema.js';

// The schemas are our own, and skipping the meta-schema saves most of ajv's start-up time.
export const AJV_OPTIONS = {
  allErrors: true,
  verbose: true,
  meta: false,
  validateSchema: false,
  allowUnionTypes: true,
};

let ajv: AjvModule.Ajv | undefined;
const validators = new Map<string, AjvModule.ValidateFunction>();

/** Many parameters differ only in their help and default, and so share a validator. */
export const schemaKey = (schema: Schema): string =>
  JSON.stringify({ ...schema, description: undefined, default: undefined });

function compile(schema: Schema): AjvModule.ValidateFunction {
  const { Ajv } = createRequire(import.meta.url)('ajv') as typeof AjvModule;
  return (ajv ??= new Ajv({ ...AJV_OPTIONS, code: { optimize: false } })).compile(schema);
}

/** Lists the ways in which a value breaks a JSON Schema. */
export function schemaErrors(schema: Schema, value: unknown): AjvModule.ErrorObject[] {
  const key = schemaKey(schema);
  const validate = validators.get(key) ?? COMPILED[key]?.() ?? compile(schema);
  validators.set(key, validate);
  return validate(value) ? [] : (validate.errors ?? []);
}
