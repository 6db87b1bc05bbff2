import { join } from 'node:path';
import { defineWriter, type Column } from '@mbptrack/core';
import { toAscii } from '../fits/write-header.js';
import { CsvTableWriter } from '../tables/csv-writer.js';

const DATATYPES = { integer: 'int64', number: 'float64', text: 'string' };

/** JSON's strings are also YAML's, and with every other character escaped no locale can misread them. */
const yamlString = (text: string): string => toAscii(JSON.stringify(text));

function preamble(columns: readonly Column[]): string {
  const entries = columns.map(({ name, unit, type, help }) => {
    const fields = [
      `name: ${yamlString(name)}`,
      unit && `unit: ${yamlString(unit)}`,
      `datatype: ${DATATYPES[type]}`,
      help && `description: ${yamlString(help)}`,
    ];
    return `- {${fields.filter(Boolean).join(', ')}}`;
  });
  return ['%ECSV 1.0', '---', "delimiter: ','", 'datatype:', ...entries, 'schema: astropy-2.0']
    .map((line) => `# ${line}\n`)
    .join('');
}

export const ecsvWriter = defineWriter({
  name: 'ecsv',
  summary: "The tables as astropy's ECSV, with units and descriptions",
  write({ directory, tables }) {
    for (const table of tables) {
      const options = { preamble: preamble(table.columns), verbatim: true };
      const writer = new CsvTableWriter(join(directory, `${table.name}.ecsv`), table.columns, options);
      try {
        for (const row of table.rows()) writer.write(row);
      } finally {
        writer.close();
      }
    }
  },
});
