import { UserError, type CodedMessage } from '@mbptrack/core';
import { arcsecPer, kmPer } from '../metadata/units.js';
import { unguardFormula } from '../tables/csv-text.js';
import { EMPTY, parsePointTable, type ParsedTable } from './point-table.js';
import { readText } from './points.js';
import { isRegionFile, parseRegions } from './regions.js';
import type { PointColumns } from './table-conventions.js';
import { parseNumber } from './table-layout.js';

export interface PointTable {
  readonly points: PointColumns;
  /** A column holds only numbers, with NaN for an empty cell, or only text. */
  readonly columns: readonly { readonly name: string; readonly cells: Float64Array | readonly string[] }[];
  /** The line of each point in the file, from 1; none for a region file. */
  readonly lines: ArrayLike<number>;
  readonly warnings: readonly CodedMessage[];
}

const FAR_FROM_ORIGIN_PX = 1024;
const MARGIN_PX = 4;

// Matches a code such as 007 or a 19-digit catalogue number, which would not survive as a number.
const CODE = /^(0\d+|\d{16,})$/;

/** Reads the wanted columns as numbers, and then reads as text those that turned out to hold some. */
function readColumns({ cursor, starts, layout }: ParsedTable, wanted: number[]): PointTable['columns'] {
  const numbers = new Array<Float64Array | undefined>(layout.width);
  for (const at of wanted) numbers[at] = new Float64Array(starts.length).fill(NaN);
  for (let row = 0; row < starts.length && wanted.length > 0; row++) {
    cursor.at = starts[row];
    let at = 0;
    do {
      const column = numbers[at];
      const value = cursor.decimal();
      const text = value === Infinity ? cursor.text().trim() : undefined;
      if (!column) continue;
      column[row] = text === undefined ? value : CODE.test(text) ? NaN : parseNumber(text, layout.delimiter);
      if (text && !Number.isFinite(column[row]) && !EMPTY.test(text)) numbers[at] = undefined;
    } while (++at < layout.width && cursor.more());
  }
  // Only its text tells a nameless column of padding from one of NaN.
  const needsText = (at: number): boolean =>
    !numbers[at] || (!layout.names[at] && !numbers[at].some(isFinite));
  const texts = new Map(wanted.filter(needsText).map((at) => [at, [] as string[]]));
  for (let row = 0; row < starts.length && texts.size > 0; row++) {
    cursor.at = starts[row];
    const cells = cursor.row();
    texts.forEach((column, at) => column.push(unguardFormula(cells[at] ?? '')));
  }
  return wanted
    .filter((at) => layout.names[at] !== '' || !texts.get(at)?.every((cell) => cell.trim() === ''))
    .map((at) => ({ name: layout.names[at], cells: numbers[at] ?? texts.get(at) ?? [] }));
}

/** The size of a pixel, by which positions in other units are converted. Null stands for unknown. */
type PixelSize = { readonly km: number; readonly arcsec: number } | null;

/** Returns how many pixels make one of the unit. */
function pixelsPer(path: string, unit: string, size: PixelSize): number {
  if (unit === 'px') return 1;
  // Degrees may as well be heliographic.
  const [arcsec, km] = [/^deg/i.test(unit) ? undefined : arcsecPer(unit), kmPer(unit)];
  if (size && (arcsec ?? km)) return arcsec ? arcsec / size.arcsec : (km as number) / size.km;
  const remedy =
    (arcsec ?? km)
      ? 'Give the size of a pixel with --scale, to convert them.'
      : 'Convert them to pixels, arcsec, km or Mm.';
  throw new UserError(`${path} gives its positions in ${unit}, not in pixels. ${remedy}`);
}

/** Positions on the Sun have their origin anywhere, so a field that lies below it or far from it is moved up to it. */
function inPixels(values: Float64Array, factor: number): Float64Array {
  const least = values.reduce((all, value) => Math.min(all, value * factor), Infinity);
  const most = values.reduce((all, value) => Math.max(all, value * factor), -Infinity);
  const origin =
    least < 0 || least > Math.max(most - least, FAR_FROM_ORIGIN_PX) ? Math.floor(least) - MARGIN_PX : 0;
  return values.map((value) => Number((value * factor - origin).toFixed(6)));
}

/**
 * Reads what `readPoints` does, and keeps every column but those of the frame and the position. With `pixelSize`,
 * positions in arcsec, km or Mm are converted, and their columns are kept as well.
 */
export function readPointTable(path: string, pixelSize?: PixelSize): PointTable {
  const text = readText(path);
  if (isRegionFile(text)) {
    const regions = parseRegions(text, path);
    const [x, y, frame, particle] = (['x', 'y', 'frame', 'particle'] as const).map((field) =>
      Float64Array.from(regions, (point) => point[field] ?? NaN),
    );
    return { points: { x, y, frame, particle }, columns: [], lines: [], warnings: [] };
  }
  let factors: number[] | undefined;
  const warnings: CodedMessage[] = [];
  const table = parsePointTable(text, path, {
    needsUtf8: true,
    warn: (message) => warnings.push(message),
    onUnits:
      pixelSize === undefined
        ? undefined
        : (units) => (factors = units.map((unit) => pixelsPer(path, unit, pixelSize))),
  });
  const { points, lines, layout } = table;
  if (factors) [points.x, points.y] = [inPixels(points.x, factors[0]), inPixels(points.y, factors[1])];
  const isUsed = (field: string): boolean =>
    field === 'frame' || (!factors && (field === 'x' || field === 'y'));
  const used = [
    ...layout.columns.filter(([field]) => isUsed(field)).map(([, at]) => at),
    ...layout.copies.map(([, , copy]) => copy),
  ];
  const wanted = [...layout.names.keys()].filter((at) => !used.includes(at));
  return { points, columns: lines.length > 0 ? readColumns(table, wanted) : [], lines, warnings };
}
