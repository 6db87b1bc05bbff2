import type { Header } from '../fits/header.js';
import { fromMjd, parseTime } from './dates.js';

export type Times = Record<string, number>;

/** The most trusted first. A primary DATE is when the file was written, so it is not among them. */
const DATE_KEYWORDS = ['DATE-AVG', 'DATE-BEG', 'DATE-OBS', 'DATE_OBS', 'T_OBS', 'T_REC'];
const CLOCK_KEYWORDS = ['TIME-OBS', 'TIME_OBS', 'UT', 'UTSTART'];
const MJD_KEYWORDS = ['MJD-AVG', 'MJD-BEG', 'MJD-OBS'];
const MIDDLE_OF_OBSERVATION = /AVG|^T_/;

/** Seconds since 1970 UTC under each keyword that gives a date and a time of day. */
export function headerTimes(header: Header): Times {
  const scale = header.text('TIMESYS');
  const whole: Times = {};
  const joined: Times = {};
  const clock = CLOCK_KEYWORDS.find((keyword) => header.text(keyword)?.includes(':'));
  for (const keyword of DATE_KEYWORDS) {
    const text = header.text(keyword);
    if (text === undefined) continue;
    const time = parseTime(text, scale);
    const withClock = clock && time === undefined ? parseTime(text, scale, header.text(clock)) : undefined;
    if (time !== undefined) whole[keyword] = time;
    if (withClock !== undefined) joined[`${keyword} + ${clock}`] = withClock;
  }
  for (const keyword of MJD_KEYWORDS) {
    const mjd = header.number(keyword);
    // A whole number is a date alone.
    const time = Number.isInteger(mjd) ? undefined : fromMjd(mjd, scale);
    if (time !== undefined) joined[keyword] = time;
  }
  return { ...whole, ...joined };
}

/** The times of one HDU among several frames. Cameras such as ROSA stamp each extension in DATE. */
export function extensionTimes(header: Header, dateCounts: boolean): Times {
  const date = dateCounts ? parseTime(header.text('DATE') ?? '', header.text('TIMESYS')) : undefined;
  return { ...headerTimes(header), ...(date === undefined ? {} : { DATE: date }) };
}

/** Those times of a cube's header that can stand for its first frame. */
export function startTimes(header: Header): Times {
  return Object.fromEntries(
    Object.entries(headerTimes(header)).filter(([keyword]) => !MIDDLE_OF_OBSERVATION.test(keyword)),
  );
}

/** The moment that a time axis counts from. */
export function referenceTime(header: Header): { keyword: string; time: number } | undefined {
  const scale = header.text('TIMESYS');
  const date = parseTime(header.text('DATEREF') ?? '', scale, '00:00');
  if (date !== undefined) return { keyword: 'DATEREF', time: date };
  const mjd = header.number('MJDREF') ?? (header.number('MJDREFI') ?? 0) + (header.number('MJDREFF') ?? 0);
  const time = fromMjd(mjd, scale);
  return time === undefined ? undefined : { keyword: 'MJDREF', time };
}

/** Time keywords that hold something which is no date, for a warning. */
export function unreadTimes(header: Header): string[] {
  return DATE_KEYWORDS.filter((keyword) => {
    const text = header.text(keyword);
    return text !== undefined && parseTime(text, undefined, '00:00') === undefined;
  });
}
