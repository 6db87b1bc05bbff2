// The times of --times: a list, or a text file with a line for each frame.
import { UserError } from '@mbptrack/core';
import { quoted } from '../faults.js';
import { DAY_S, fromMjd, JD_OF_MJD_ZERO, parseTime } from '../metadata/dates.js';
import { secondsPer } from '../metadata/units.js';
import { cellsOf, COMMENT, DELIMITERS, parseNumber } from './table-layout.js';
import { readText } from './points.js';
import { ecsvUnits, parseHeading, type Heading } from './headings.js';

/** Seconds from any start, or an ISO time, which is in UTC unless it names a zone. */
export type FrameTime = number | string;

/** The headings of a column of times, the best first. */
const HEADINGS = [
  /^(date(time|obs|avg|beg)?|tobs|utc|isot?|times?(utc|iso|stamps?)?|obstime)$/,
  /^m?jd(obs|avg)?$/,
  /^(t|s|sec(ond)?s?|elapsed(time)?)$/,
];
const CLOCK = /^(\d\d?):([0-5]\d):([0-6]\d(?:[.,]\d*)?)$/;
const FORMS = 'Write seconds, or a date and time such as 2024-07-10T13:37:13.5.';

const asIso = (epochS: number): string => {
  const microseconds = Math.round(epochS * 1e6);
  const whole = Math.floor(microseconds / 1e6);
  return new Date(1000 * whole)
    .toISOString()
    .replace('000Z', `${String(microseconds - 1e6 * whole).padStart(6, '0')}Z`);
};

/** Seconds since 1970 UTC, or since any start for a number. */
export const secondsOf = (time: FrameTime): number =>
  typeof time === 'number' ? time : (parseTime(time) ?? NaN);

function parseCell(cell: string, delimiter: string, heading: Heading | undefined): FrameTime | undefined {
  // In 01/02/24 the day cannot be told from the month.
  const date = /^\d\d?\//.test(cell) ? undefined : parseTime(cell);
  if (date !== undefined) return asIso(date);
  const clock = CLOCK.exec(cell.replace(',', '.'));
  if (clock) return 3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3]);
  const value = parseNumber(cell, delimiter);
  const julian = /^m?jd/i.exec(heading?.name ?? '')?.[0] ?? /^m?jd$/i.exec(heading?.unit ?? '')?.[0];
  const dated = julian ? fromMjd(value - (julian.length === 2 ? JD_OF_MJD_ZERO : 0)) : undefined;
  if (julian) return dated === undefined ? undefined : asIso(dated);
  const seconds = value * (secondsPer(heading?.unit ?? 's') ?? NaN);
  return Number.isFinite(seconds) ? seconds : undefined;
}

/** The line and the columns that are headed as times. A date and a time of day may have a column each. */
function findHeader(
  lines: readonly string[],
): { start: number; delimiter: string; columns: number[]; headings: Heading[] } | undefined {
  const units = ecsvUnits(lines);
  for (const [index, line] of lines.slice(0, 200).entries()) {
    const below = lines.slice(index + 1, index + 20).find((each) => /^[^#]*\d/.test(each)) ?? '';
    for (const delimiter of DELIMITERS) {
      const headings = cellsOf(line.replace(/^\s*#/, ''), delimiter).map((cell) => parseHeading(cell, units));
      const [column] = HEADINGS.flatMap((pattern) =>
        headings.flatMap(({ name }, i) => (pattern.test(name) ? i : [])),
      );
      const [date, time] = ['date', 'time'].map((wanted) =>
        headings.findIndex(({ name }) => name === wanted),
      );
      // A title such as "Times of the frames" has more words than the rows have cells.
      if (column === undefined || (delimiter === ' ' && cellsOf(below, ' ').length < headings.length))
        continue;
      if (line.trim().startsWith('#') && !/^\s*\S*\d/.test(lines[index + 1] ?? '')) continue;
      return {
        start: index + 1,
        delimiter,
        columns: date >= 0 && time >= 0 ? [date, time] : [column],
        headings,
      };
    }
  }
  return undefined;
}

function readTimesFile(path: string): { times: FrameTime[]; places: string[] } {
  const lines = readText(path).toString().split('\n');
  const header = findHeader(lines);
  const heading = header?.headings[header.columns[0]];
  const [times, places, cells]: [FrameTime[], string[], string[]] = [[], [], []];
  let days = 0;
  lines.forEach((line, index) => {
    if (
      index < (header?.start ?? 0) ||
      COMMENT.test(line.split(/[,;\t]/, 1)[0]) ||
      /^[\s,;"]*$/.test(line) ||
      line === lines[(header?.start ?? 0) - 1]
    )
      return;
    const place = `${path}:${index + 1}`;
    const row = header && header.headings.length > 1 ? cellsOf(line, header.delimiter) : undefined;
    if (row?.slice(header?.headings.length).some((cell) => cell.trim() !== ''))
      throw new UserError(
        `${place}: this row has more cells than the header. Put quotation marks round a time that holds a space or a comma.`,
      );
    const cell = (
      row ? (header?.columns ?? []).map((at) => row[at] ?? '').join(' ') : line.replace(/[\s,;]+$/, '')
    )
      .replaceAll('"', '')
      .trim();
    let time =
      /^\S+\s+[-\d.,]+$/.test(cell) && !row
        ? undefined
        : parseCell(cell, row ? (header?.delimiter ?? ',') : ',', heading);
    if (time === undefined) {
      const columns = header ? '' : ' In a table, head the column of times "time".';
      throw new UserError(
        `${place}: ${quoted(cell)} is not plainly a time${heading?.unit ? ` in ${heading.unit}` : ''}. ${FORMS}${columns}`,
      );
    }
    if (CLOCK.test(cell)) {
      if (Number(time) + days * DAY_S < Number(times.at(-1)) - DAY_S / 2) days++;
      time = Number(time) + days * DAY_S;
    }
    times.push(time);
    places.push(place);
    cells.push(cell);
  });
  const [first, second] = times.map(Number);
  const isJulian =
    [first, first - JD_OF_MJD_ZERO].some((day) => day > 40_000 && day < 80_000) && second - first < 0.05;
  const isNumbered =
    cells.length > 2 && cells.every((cell, i) => cell.startsWith(`${Math.floor(first) + i},`));
  if (
    (isJulian && !heading?.unit && !/^s/.test(heading?.name ?? '') && !CLOCK.test(cells[0])) ||
    (isNumbered && !header)
  )
    throw new UserError(
      `${path} may hold ${isJulian ? 'Julian dates' : 'two columns'}, or seconds. Add a header line: "time_s", "mjd", "jd" or "frame,time_s". From a spreadsheet, save dates as text.`,
    );
  return { times, places };
}

/** The one spelling of the times, so that a run can record them: all seconds, or all ISO times in UTC. */
export function normalTimes(
  given: string | ArrayLike<FrameTime | Date> | undefined,
): FrameTime[] | undefined {
  if (given === undefined || given === null) return undefined;
  const file = typeof given === 'string' ? readTimesFile(given) : undefined;
  const times =
    file?.times ?? Array.from(given, (time) => (time instanceof Date ? (time.toJSON() ?? '') : time));
  if (times.length === 0)
    throw new UserError(`${file ? given : '`times`'} holds no times. Give one for each frame.`);
  const seconds = times.map((time) =>
    typeof time === 'number' || typeof time === 'string' ? secondsOf(time) : NaN,
  );
  return times.map((time, i) => {
    const place = file?.places[i] ?? `times[${i}]`;
    if (!Number.isFinite(seconds[i]))
      throw new UserError(`${place}: ${quoted(String(time))} is not a time. ${FORMS}`);
    if (typeof time !== typeof times[0])
      throw new UserError(`${place}: dates and seconds are mixed. Give all times in one form.`);
    if (seconds[i] <= seconds[i - 1])
      throw new UserError(
        `${place}: this time is not later than the one before. Give one for each frame, in the order of the frames.`,
      );
    return typeof time === 'number' ? time : asIso(seconds[i]);
  });
}
