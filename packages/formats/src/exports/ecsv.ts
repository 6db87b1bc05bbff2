import { join } from 'node:path';
import { defineWriter, type Column, type RunRecord } from '@mbptrack/core';
import { toAscii } from '../fits/write-header.js';
import { CsvTableWriter } from '../tables/csv-writer.js';

const DATATYPES = { integer: 'int64', number: 'float64', text: 'string' };

/** JSON's strings are also YAML's, and with every other character escaped no locale can misread them. */
const yamlString = (text: string): string => toAscii(JSON.stringify(text));

/** YAML 1.1, which astropy reads, takes 1e-7 for text unless it has a point. */
function stringify(value: unknown): string {
  if (typeof value === 'string') return yamlString(value);
  if (typeof value === 'number') return String(value).replace(/^(-?\d+)e/, '$1.0e');
  if (Array.isArray(value)) return `[${value.map(stringify).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  return `{${Object.entries(value)
    .map(([key, part]) => `${yamlString(key)}: ${stringify(part)}`)
    .join(', ')}}`;
}

/** What a table needs to be understood once it has left its folder. */
function metadata(record: RunRecord): string[] {
  const facts = {
    mbptrack_version: record.version,
    pipeline: record.pipeline.name,
    scale_km: record.scaleKm?.value ?? null,
    cadence_s: record.cadenceS?.value ?? null,
    start_time_utc: record.startTime,
    width_px: record.width,
    height_px: record.height,
    first_frame: record.firstFrame,
    frame_count: record.frameCount,
    first_file: record.inputs[0].files[0]?.path ?? null,
    stages: record.pipeline.stages,
    calibrated: record.calibrated,
    warnings: record.warnings,
  };
  const entries = Object.entries(facts).map(([key, value]) => `- {${key}: ${stringify(value)}}`);
  return ['meta: !!omap', ...entries];
}

function preamble(columns: readonly Column[], record: RunRecord | undefined): string {
  const entries = columns.map(({ name, unit, type, help }) => {
    const fields = [
      `name: ${yamlString(name)}`,
      unit && `unit: ${yamlString(unit)}`,
      `datatype: ${DATATYPES[type]}`,
      help && `description: ${yamlString(help)}`,
    ];
    return `- {${fields.filter(Boolean).join(', ')}}`;
  });
  return [
    '%ECSV 1.0',
    '---',
    "delimiter: ','",
    'datatype:',
    ...entries,
    ...(record ? metadata(record) : []),
    'schema: astropy-2.0',
  ]
    .map((line) => `# ${line}\n`)
    .join('');
}

export const ecsvWriter = defineWriter({
  name: 'ecsv',
  summary: "The tables as astropy's ECSV, with units and descriptions",
  write({ directory, tables, record }) {
    for (const table of tables) {
      const options = { preamble: preamble(table.columns, record), verbatim: true };
      const writer = new CsvTableWriter(join(directory, `${table.name}.ecsv`), table.columns, options);
      try {
        for (const row of table.rows()) writer.write(row);
      } finally {
        writer.close();
      }
    }
  },
});
