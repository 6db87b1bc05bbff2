import { readFileSync } from 'node:fs';
import { defineReader, UserError } from 'mbptrack/plugin';

export const textImage = defineReader({
  name: 'text-image',
  summary: 'One frame as rows of numbers, as numpy.savetxt writes it.',
  extensions: ['.asc'],
  open(path) {
    const lines = readFileSync(path, 'utf8').trim().split('\n');
    const rows = lines.map((line) => line.trim().split(/\s+/).map(Number));
    const ragged = rows.findIndex((row) => row.length !== rows[0].length);
    if (ragged >= 0)
      throw new UserError(`${path}:${ragged + 1}: the rows differ in length. Export it again.`);
    return {
      width: rows[0].length,
      height: rows.length,
      frames: [{}],
      read: (_index, into) => into.set(rows.flat()),
    };
  },
});
