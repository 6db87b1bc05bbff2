// Runs each kernel's @example. A line `value; // → expected` is checked to three decimals.
import { readdirSync, readFileSync } from 'node:fs';
import { createImage, createMask } from '@mbptrack/core/plugin';
import { expect, it } from 'vitest';
import * as kernels from '../src/index.js';

const folder = new URL('../src/', import.meta.url);
const source = readdirSync(folder)
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(new URL(name, folder), 'utf8'))
  .join('\n');
const examples = new Map(
  [...source.matchAll(/@example\n((?: \* .*\n)+) \*\/\nexport \w+ (\w+)/g)].map(([, code, name]) => [
    name,
    code.replace(/^ \* /gm, ''),
  ]),
);

const shown = (value) =>
  JSON.stringify(value, (_key, part) => {
    if (ArrayBuffer.isView(part)) return [...part];
    return typeof part === 'number' ? part.toFixed(3) : part;
  });

it.each(Object.keys(kernels))('%s has an example that holds', (name) => {
  const code = examples.get(name);
  expect(code).toContain(name);
  expect(code).toContain('; // → ');
  const check = (value, expected) => expect(shown(value)).toBe(shown(expected));
  const scope = { ...kernels, createImage, createMask, check };
  new Function(...Object.keys(scope), code.replace(/^(.*); \/\/ → (.*)$/gm, 'check($1, $2);'))(
    ...Object.values(scope),
  );
});
