// Sections of summary.json that the page has no table of its own for, such as a plugin's.
import type { Estimate, Summary } from '@mbptrack/analysis';
import { sentence } from '../format.js';
import type { Result } from './results.js';

const DEEPEST = 4;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isEstimate = (value: unknown): value is Estimate =>
  isObject(value) &&
  typeof value.value === 'number' &&
  Object.keys(value).every((key) => key === 'value' || key === 'error');

/** The ways to its single values. Lists belong in plots. */
function pathsIn(value: unknown, path: readonly string[]): (readonly string[])[] {
  if (!isObject(value) || isEstimate(value)) return value === null || Array.isArray(value) ? [] : [path];
  return path.length > DEEPEST
    ? []
    : Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, [...path, key]));
}

function resultAt(path: readonly string[]): Result {
  return {
    name: path.slice(1).join('.') || path[0],
    readings(summary) {
      const value = path.reduce<unknown>(
        (outer, key) => (isObject(outer) && Object.hasOwn(outer, key) ? outer[key] : null),
        summary,
      );
      if (typeof value === 'boolean') return [[value ? 'yes' : 'no', '']];
      return typeof value === 'number' || typeof value === 'string' || isEstimate(value) ? [[value, '']] : [];
    },
  };
}

/** By title. The rows keep their keys as names, since those end in their units. */
export function otherSections(summaries: readonly Summary[], known: readonly string[]): [string, Result[]][] {
  const paths = summaries
    .flatMap((summary) => pathsIn(summary, []))
    .filter(([section]) => !known.includes(section));
  const distinct = [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()];
  return [...new Set(distinct.map(([section]) => section))].map((section) => [
    sentence(section).slice(0, -1),
    distinct.filter(([first]) => first === section).map(resultAt),
  ]);
}
