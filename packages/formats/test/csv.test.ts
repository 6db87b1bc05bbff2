import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { CsvTableWriter, openCsvTable } from '../src/index.js';
import { CsvCursor } from '../src/tables/csv-cursor.js';
import { save } from './support.js';

const at = temporaryFolder();
const COLUMNS = [
  { name: 'frame', type: 'integer', help: '' },
  { name: 'x', type: 'number', decimals: 3, help: '' },
  { name: 'flux', type: 'number', help: '' },
  { name: 'note', type: 'text', help: '' },
];

function write(rows) {
  const writer = new CsvTableWriter(at('table.csv'), COLUMNS);
  for (const row of rows) writer.write(row);
  writer.close();
  return at('table.csv');
}

const read = (path, columns = COLUMNS, range = undefined) => [
  ...openCsvTable(path, 'table', columns, range).rows(),
];

it('writes decimals or six digits, empty cells, no minus zero and no formula', () => {
  const rows = [
    [-0, -0.0001, -0, 'birth'],
    [3e9, 12.3456, 1234.56789, '=1+1'],
    [NaN, Infinity, NaN, NaN],
    [-7, 1e7, -1.2345678e17, 'a "b", c'],
    [1, 0.9996, 0.000012345678, ''],
  ];
  expect(readFileSync(write(rows), 'utf8').split('\n')).toEqual([
    'frame,x,flux,note',
    '0,0.000,0,birth',
    "3000000000,12.346,1234.57,'=1+1",
    ',,,',
    '-7,10000000.000,-1.23457e17,"a ""b"", c"',
    '1,1.000,0.0000123457,',
    '',
  ]);
});

it('reads back what it wrote', () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, min: -1e30, max: 1e30 }),
    fc.integer().map((n) => n / 977),
  );
  const text = fc.string({ unit: fc.constantFrom(...'a"\',\n\r=- #é') });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.maxSafeInteger(), number, number, text)), (rows) => {
      const found = read(write(rows));
      expect(found).toHaveLength(rows.length);
      rows.forEach(([frame, x, flux, note], i) => {
        expect([found[i][0], found[i][3]]).toEqual([frame, note]);
        expect(Math.abs(found[i][1] - x)).toBeLessThanOrEqual(0.000501);
        expect(Math.abs(found[i][2] - flux)).toBeLessThanOrEqual(5.001e-6 * Math.abs(flux));
      });
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('streams a long table, any of its columns, and any range of its rows', () => {
  const rows = Array.from({ length: 70_000 }, (_, i) => [2 * Math.floor(i / 7), i / 8, i, 'a,b']);
  const path = write(rows);
  expect(read(path, [COLUMNS[3], COLUMNS[1]]).join()).toBe(rows.map((row) => [row[3], row[1]]).join());
  for (const [first, last] of [
    [0, 0],
    [-5, 3],
    [501, 501],
    [501, 620],
    [19_998, 1e9],
    [30_000, 40_000],
    [9, 2],
  ]) {
    expect(read(path, COLUMNS, { first, last })).toEqual(
      rows.filter(([frame]) => frame >= first && frame <= last),
    );
  }
  expect(read(write([]), COLUMNS, { first: 0, last: 5 })).toEqual([]);
});

it('picks the rows of one second cell from a range', () => {
  const rows = [0, 1, 2, 4, 10].flatMap((frame) => [1, 2, 11, 20].map((x) => [frame, x, 1, 'a']));
  const path = save(at('sorted.csv'), ['frame,x,flux,note', ...rows, ''].join('\n'));
  for (const second of [1, 3, 11, 20]) {
    expect(read(path, COLUMNS, { first: 1, last: 10, second })).toEqual(
      rows.filter(([frame, x]) => frame > 0 && x === second),
    );
  }
});

it('finds any range of rows when their text holds line breaks', () => {
  const rows = Array.from({ length: 3000 }, (_, i) => [
    i >> 1,
    i,
    i,
    i === 70 ? '\n1'.repeat(20_000) : `a\n${3000 - i},"\n`,
  ]);
  const path = write(rows);
  for (const first of [-3, 0, 34, 35, 36, 700, 1497, 1499, 1500]) {
    const expected = rows.filter(([frame]) => frame >= first && frame <= first + 2);
    expect(read(path, COLUMNS, { first, last: first + 2 })).toEqual(expected);
  }
});

it('reads a table that a spreadsheet has saved again', () => {
  const path = save(at('saved.csv'), '\uFEFF"note",flux,x,frame\r\nb,1E+17,,2\r\n\r\n');
  expect(read(path)).toEqual([[2, NaN, 1e17, 'b']]);
});

it.each([
  ['', /it is empty/],
  ['frame,x,note\n', /no column flux/],
  ['frame,x,flux,note\n1,2', /row 1 has 2 cells/],
  ['frame,x,flux,note\n1,b,3,c\n', /"b" for a number/],
  ['frame,x,flux,note\n1,-,3,c\n', /"-" for a number/],
])('refuses %j', (text, message) => expect(() => read(save(at('bad.csv'), text))).toThrow(message));

it('splits any text as Papa Parse does, and finds the same texts broken', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'a1é"",;\t\n '), maxLength: 14 });
  fc.assert(
    fc.property(texts, fc.constantFrom(...',;\t'), (text, delimiter) => {
      const bytes = Buffer.from(`${text}\n`);
      const cursor = new CsvCursor(bytes, delimiter);
      const rows = [];
      while (cursor.at < bytes.length) rows.push(cursor.row());
      const { data, errors } = Papa.parse(`${text}\n`, { delimiter, newline: '\n' });
      expect(cursor.broken).toBe(errors.length > 0);
      if (!cursor.broken) expect(rows).toEqual(data.slice(0, -1));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

it('writes an exact column as String does, by rows or by columns', () => {
  const columns = [{ name: 'x', type: 'number', exact: true, help: '' }, COLUMNS[3]];
  const short = fc.tuple(fc.integer(), fc.nat(12)).map(([digits, decimals]) => digits / 10 ** decimals);
  fc.assert(
    fc.property(fc.array(fc.oneof(short, fc.double({ noNaN: true, noDefaultInfinity: true }))), (values) => {
      const writer = new CsvTableWriter(at('exact.csv'), columns);
      writer.writeColumns([Float64Array.from(values), values.map(() => '=a')], values.length);
      for (const value of values) writer.write([value, '=a']);
      writer.close();
      const lines = values.map((value) => `${value},'=a`);
      expect(readFileSync(at('exact.csv'), 'utf8').split('\n')).toEqual(['x,note', ...lines, ...lines, '']);
    }),
    { seed: 1, examples: [[[0, -0, 1e-6, 9e-7, 999999999.5, 1e9, -0.1]]] },
  );
});
