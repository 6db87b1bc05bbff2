import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { conforms } from '../src/pipeline/conforms.js';
import { parameterSchema, structureSchema } from '../src/pipeline/schema.js';
import { param } from '../src/plugin/parameters.js';

const VALUES = [
  ...[null, true, -1, 0, 0.5, 1, 2, 3, NaN, Infinity, [], ['a'], [1], {}, { a: 1 }, { a: 'b' }, { a: null }],
  ...['', 'a', 'auto', '2', '2 px', '2 km', '9 s', '3 σ', 'intensity', '☀'.repeat(101), '🌞'.repeat(100)],
  ...[{ '1a': null }, { constructor: 1 }, { kind: 'labels' }, { uses: 'a', in: {} }, { uses: 'a' }],
];

function expectAgreement(schema, values) {
  const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
  for (const value of values) expect(conforms(schema, value), JSON.stringify(value)).toBe(validate(value));
}

/** The value with each of its parts in turn replaced, removed or added to. */
function variantsOf(value) {
  if (typeof value !== 'object') return VALUES;
  const changed = Object.keys(value).flatMap((key) => [
    Object.fromEntries(Object.entries(value).filter(([other]) => other !== key)),
    ...variantsOf(value[key]).map((part) => ({ ...value, [key]: part })),
  ]);
  return [...VALUES, value, { ...value, other: 'a' }, ...changed];
}

describe('conforms agrees with ajv', () => {
  it.each(Object.keys(param))('on a parameter of type %s', (type) => {
    for (const more of [{}, { min: 1, max: 2 }, { above: 0, or: ['auto'] }])
      expectAgreement(parameterSchema(param[type]({ help: '', options: ['a'], ...more })), VALUES);
  });

  it('on pipelines', () => {
    const pipeline = {
      formatVersion: 1,
      name: 'a',
      plugins: undefined,
      clean: true,
      assumes: { scale: '50 km', cadence: '9 s' },
      inputs: { image: { kind: 'intensity' } },
      stages: { a: { uses: 'b', in: { image: 'image' }, with: { c: 1 } } },
      analyzers: { a: { uses: 'b' } },
      result: 'a',
    };
    expect(conforms(structureSchema(), pipeline)).toBe(true);
    expectAgreement(structureSchema(), variantsOf(pipeline));
  });
});
