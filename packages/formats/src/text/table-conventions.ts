// The columns of tables of points, and how ImageJ, TrackMate and napari each count in theirs.
import { UserError, type CodedMessage } from '@mbptrack/core';
import { arcsecPer, kmPer } from '../metadata/units.js';
import { parseHeading } from './headings.js';

/** The fields of a table's points, a column each. NaN stands for a value that a point lacks. */
export type PointColumns = Record<'x' | 'y', Float64Array> &
  Partial<Record<'frame' | 'particle' | 'ignore' | 'area', Float64Array>>;
/** `layer` is a second column that may count the frames, in a stack of more than three axes. */
export type TableFields = PointColumns & { layer?: Float64Array };
type TableField = keyof TableFields;

export interface Convention {
  /** `maybe ImageJ` has ImageJ's names for the frame and the position, and no other sign of it. */
  readonly tool?: 'ImageJ' | 'maybe ImageJ' | 'TrackMate' | 'napari points' | 'napari tracks';
  /** Each field with its column; x and y come first. */
  readonly columns: readonly (readonly [TableField, number])[];
  /** The names are spelt as in the header. */
  readonly names: readonly string[];
  /** The units of x and y, where they are not pixels. */
  readonly units: readonly (string | undefined)[];
  /** Columns that have the name of a field's column, and must have its values. */
  readonly copies: readonly (readonly [TableField, column: number, copy: number])[];
}

/** The names of each column, the best first, as `parseHeading` spells them. */
const NAMES = {
  x: [
    'x',
    'xcentroid',
    'centroidx',
    'positionx',
    'xpos',
    'xm',
    'xposition',
    'posx',
    'xcenter',
    'xcentre',
    'xcoord',
  ],
  y: [
    'y',
    'ycentroid',
    'centroidy',
    'positiony',
    'ypos',
    'ym',
    'yposition',
    'posy',
    'ycenter',
    'ycentre',
    'ycoord',
  ],
  frame: ['frame', 'frameindex', 'framenumber', 'frameno', 'frameid'],
  particle: ['particle', 'particleid', 'track', 'trackid'],
  ignore: ['ignore'],
  area: ['area'],
};
const ONLY_IMAGEJ = ['Slice', 'Ch', 'Counter', 'Mean', 'IntDen', 'XM'];

/** Returns undefined for a line that names no x and y. `listedUnits` are those that the file gives apart from its header. */
export function conventionOf(
  header: readonly string[],
  listedUnits?: ReadonlyMap<string, string>,
): Convention | undefined {
  const names = header.map((name) => name.trim());
  const headings = names.map((name) => parseHeading(name, listedUnits));
  // Only a position may be in another unit than ours: an area in km² or a t in seconds is a column like any other.
  const plain = headings.map(({ name, unit }) => (unit === undefined ? name : ''));
  const has = (name: string): boolean => plain.includes(name);
  const using = (
    tool: Convention['tool'],
    aliases: Partial<Record<TableField, string[]>> = {},
  ): Convention | undefined => {
    const inPixels = [aliases.x ?? NAMES.x, aliases.y ?? NAMES.y].every((known) => known.some(has));
    const columns = Object.entries({ ...NAMES, ...aliases }).flatMap(([field, known]) => {
      const among = !inPixels && (field === 'x' || field === 'y') ? headings.map(({ name }) => name) : plain;
      const name = known.find((each) => among.includes(each));
      return name === undefined ? [] : [[field as TableField, among.indexOf(name)] as const];
    });
    if (columns[0]?.[0] !== 'x' || columns[1]?.[0] !== 'y') return undefined;
    const copies = columns.flatMap(([field, at]) =>
      plain.flatMap((name, copy) =>
        copy > at && name !== '' && name === plain[at] ? [[field, at, copy] as const] : [],
      ),
    );
    return { tool, columns, names, copies, units: columns.slice(0, 2).map(([, at]) => headings[at].unit) };
  };

  const axes = plain.filter((name) => /^axis\d$/.test(name)).sort();
  if (axes.length >= 2 && !has('x') && !has('shapetype')) {
    const [x, y, ...slower] = axes.reverse();
    const frame = slower.splice(-1);
    return using('napari points', { x: [x], y: [y], frame: [...frame, ...NAMES.frame], layer: slower });
  }
  if (headings.some(({ name }) => name === 'positionx') || (has('spotid') && has('quality')))
    return using('TrackMate');
  if (has('slice') && !names.includes('frame'))
    return using('ImageJ', { frame: ['frame', 'slice'], layer: ['slice'] });
  const isImageJ = names.some((name) => /^XM?$/.test(name)) && !has('action');
  // ImageJ heads its row numbers with a space, where pandas has nothing.
  const isSure = header[0] === ' ' || names.some((name) => ONLY_IMAGEJ.includes(name));
  if (isImageJ && (names.includes('Frame') || (isSure && !NAMES.frame.some(has))))
    return using(isSure ? 'ImageJ' : 'maybe ImageJ');
  if (!NAMES.frame.some(has) && has('t'))
    return using('napari tracks', { frame: ['t'], particle: [...NAMES.particle, 'id'] });
  return using(undefined);
}

/**
 * The units of x and y in a line under the header, none for a line of names, and undefined for a row of data.
 * TrackMate has three such lines, and other programs one of units.
 */
export function subheadingUnits(
  cells: readonly string[],
  { tool, columns }: Convention,
): (string | undefined)[] | undefined {
  const [x, y] = columns.slice(0, 2).map(([, at]) => cells.at(at)?.trim() ?? '');
  if (/^[-+.\d]/.test(x)) return undefined;
  if (tool === 'TrackMate' && x.toUpperCase() === 'X') return [];
  const isUnit = (cell: string): boolean =>
    /^[[(].*[\])]$|^(px|pix(el)?s?)$/i.test(cell) || (arcsecPer(cell) ?? kmPer(cell)) !== undefined;
  return isUnit(x) && isUnit(y)
    ? [x, y].map((cell) => parseHeading('x', new Map([['x', cell.replace(/^[[(]|[\])]$/g, '').trim()]])).unit)
    : undefined;
}

/** The rows that a spreadsheet, or ImageJ's Summarize, puts under a table. */
export function isSummary(cells: readonly string[], { tool }: Convention): boolean {
  const [first, second = ''] = cells.slice(0, 2).map((cell) => cell.trim());
  if (tool === 'ImageJ' && [first, second].some((cell) => /^(Mean|SD|Min|Max)$/.test(cell))) return true;
  return /^(totals?|sum|average)$/i.test(first);
}

const varies = (values?: Float64Array): boolean => !!values?.some((value) => value !== values[0]);

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

function fromImageJ(
  { x, y, frame, area }: PointColumns,
  { tool, columns, names, units }: Convention,
  path: string,
  warn: (message: CodedMessage) => void,
): void {
  const nameOf = (field: TableField): string | undefined =>
    names[columns.find(([each]) => each === field)?.[1] ?? -1];
  // ImageJ writes no 0, so this table only borrows its names.
  if (frame?.includes(0)) return;
  if (tool === 'maybe ImageJ' && x.length > 0) {
    warn({
      code: 'frames-counted-from-one',
      message:
        `${path} has ImageJ's column Frame, so its frames are taken to count from 1. If they count from 0, every ` +
        'point is a frame early: name the column frame, in lower case.',
    });
  }
  const isFromCorner = tool === 'ImageJ' && !units.some(Boolean);
  const isCentreOfMass = nameOf('x') === 'XM';
  for (let row = 0; row < x.length; row++) {
    if (frame) frame[row]--;
    // A point has no area. The centroid of a region is measured from the corner of the first pixel.
    if (area?.[row] === 0) area[row] = NaN;
    if (isFromCorner && (isCentreOfMass || Number.isFinite(area?.[row])))
      [x[row], y[row]] = [x[row] - 0.5, y[row] - 0.5];
  }
}

/**
 * Brings the fields, in place, to frames that count from 0 and pixels whose centres are whole numbers.
 * Particles from `firstLoneParticle` on are not the table's, but were given to spots that are in no track.
 */
export function toOurConvention(
  { layer, ...points }: TableFields,
  convention: Convention,
  path: string,
  warn: (message: CodedMessage) => void,
): { points: PointColumns; firstLoneParticle: number } {
  const { tool } = convention;
  if (varies(layer) && !varies(points.frame)) points.frame = layer;
  const { frame = new Float64Array(), particle } = points;
  if (tool === 'ImageJ' || tool === 'maybe ImageJ') fromImageJ(points, convention, path, warn);
  if (tool === 'napari points') frame.forEach((time, row) => (frame[row] = Math.round(time) || 0));
  if (
    tool === 'napari tracks' &&
    (!frame.every(Number.isInteger) || (new Set(frame).size > 2 && frame.reduce(commonDivisor) > 1))
  ) {
    throw new UserError(
      `${path}: its column t looks like times, not like frame numbers. Give a column frame, counting from 0.`,
    );
  }
  if (tool !== 'TrackMate' || !particle?.some(Number.isFinite))
    return { points, firstLoneParticle: Infinity };
  // A spot that is in no track is a track of one frame.
  const firstLoneParticle = particle.reduce((most, value) => (value > most ? value : most), -1) + 1;
  let next = firstLoneParticle;
  points.particle = particle.map((value) => (Number.isNaN(value) ? next++ : value));
  return { points, firstLoneParticle };
}
