import type { Fact } from '../controls.js';
import type { LoadedColumn, LoadedTable } from '../data/table.js';
import { formatCount, formatNumber, quantityOf, unitOf } from '../format.js';

const isInPixelsOrFrames = ({ name }: LoadedColumn): boolean => /_(px2?|px_per_frame|frames)$/.test(name);

/** Leaves out a quantity in pixels or frames when the table also has it in physical units. */
export function preferPhysical(columns: readonly LoadedColumn[]): LoadedColumn[] {
  const physical = new Set(columns.filter((column) => !isInPixelsOrFrames(column)).map(quantityOf));
  return columns.filter((column) => !isInPixelsOrFrames(column) || !physical.has(quantityOf(column)));
}

const FLAGS = /^(filled|edge|cut_by_.*)$/;

function formatCell(column: LoadedColumn, row: number): string {
  const value = column.values[row];
  if (column.words) return column.words[value];
  if (FLAGS.test(column.name)) return value ? 'yes' : 'no';
  if (/^[xy]$/.test(column.name)) return `${value.toFixed(2)} px`;
  if (column.type !== 'integer') return `${formatNumber(value)} ${unitOf(column)}`;
  return unitOf(column) ? `${formatCount(value)} ${unitOf(column)}` : String(value);
}

/** A row's cells that are not empty, but for the columns that match `without`. */
export function rowFacts(table: LoadedTable, row: number, without: RegExp): Fact[] {
  const columns = table.columns.filter(
    ({ name, values }) => !without.test(name) && !Number.isNaN(values[row]),
  );
  return preferPhysical(columns).map((column) => [
    quantityOf(column),
    formatCell(column, row),
    `${column.name}: ${column.help}`,
  ]);
}
