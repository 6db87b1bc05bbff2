import type { RunData } from '../../src/page-data.js';
import type { Answer, Exchanges, Question } from '../../src/served-data.js';

export const TOKEN = new URLSearchParams(location.search).get('token') ?? '';

/** Asks the server of `mbptrack view`. What it throws is worded for the user. */
export async function ask<Name extends keyof Exchanges>(
  run: RunData,
  name: Name,
  question: Question<Name>,
  signal?: AbortSignal,
): Promise<Answer<Name>> {
  const response = await fetch(`${run.served?.url}/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'X-Token': TOKEN },
    body: JSON.stringify(question),
    signal,
  }).catch(() => {
    throw new Error(
      'The server does not answer. Start mbptrack view again, and open the address that it prints.',
    );
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Answer<Name>;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
