import type { ValidateFunction } from 'ajv';

/**
 * Makes ajv's validators, by `schemaKey`. The build replaces this module with one that has those of a pipeline's
 * structure and of the built-in parameters (scripts/build-validators.js), so that most runs need not load ajv.
 */
export const COMPILED: Readonly<Record<string, (() => ValidateFunction) | undefined>> = {};
