import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { defineWriter } from 'mbptrack/plugin';

function* linesOf(table) {
  for (const row of table.rows()) {
    yield `${JSON.stringify(Object.fromEntries(table.columns.map(({ name }, i) => [name, row[i]])))}\n`;
  }
}

export const jsonLines = defineWriter({
  name: 'jsonl',
  summary: 'Each table with one JSON object a line.',
  async write({ directory, tables }) {
    for (const table of tables)
      await pipeline(linesOf(table), createWriteStream(join(directory, `${table.name}.jsonl`)));
  },
});
