import { readFileSync, writeFileSync } from 'node:fs';
import { UserError } from '@mbptrack/core';
import { moveFile } from './file-system.js';

/** Replaces a file in one step, so that it is never seen half written. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, content, { flush: true });
  moveFile(partial, path);
}

export function writeJson(path: string, value: unknown, indent = 2): void {
  writeWhole(path, `${JSON.stringify(value, null, indent)}\n`);
}

export function readJson<Value>(path: string, remedy: string): Value {
  const text = readFileSync(path, 'utf8');
  try {
    return JSON.parse(text) as Value;
  } catch {
    throw new UserError(`${path} is damaged: it is not valid JSON. ${remedy}`);
  }
}
