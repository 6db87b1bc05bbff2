import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from './shared-data.js';

export const BIN = join(ROOT, 'bin/run.js');

/** Starts a program. `ended` gives its exit code and what it printed. */
export function start(program, words, options = {}) {
  const child = spawn(program, words, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const printed = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (printed[stream] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...printed }));
  });
  return { child, ended };
}

export const mbptrack = (...words) => start(process.execPath, [BIN, ...words]).ended;

export async function succeeding(ended) {
  const result = await ended;
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
}

/** Expects the user's exit code and one message without a stack trace, and returns that message. */
export async function refusal(ended) {
  const { code, stderr } = await ended;
  expect(code, stderr).toBe(2);
  expect(stderr.match(/Error:/g)).toHaveLength(1);
  expect(stderr).not.toMatch(/\n\s+at /);
  return stderr.slice(stderr.indexOf('Error:'));
}

const RESULT_FILES = [
  'detections.csv',
  'tracks.csv',
  'events.csv',
  'frames.csv',
  'labels.fits',
  'summary.json',
];

export function expectSameResults(actual, expected) {
  expect(readFileSync(join(expected, 'detections.csv'), 'utf8').split('\n').length).toBeGreaterThan(10);
  for (const file of RESULT_FILES) {
    expect(readFileSync(join(actual, file)).equals(readFileSync(join(expected, file))), file).toBe(true);
  }
}
