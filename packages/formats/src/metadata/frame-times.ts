import type { Sourced } from '@mbptrack/core';
import type { Header } from '../fits/header.js';
import type { Coordinate } from './lookup-axis.js';
import { referenceTime, startTimes, type Times } from './times.js';
import { secondsPer } from './units.js';

export interface TimeAxis {
  /** From 1. */
  readonly number: number;
  readonly length: number;
  readonly lookup?: Coordinate;
}

export interface AxisTimes {
  readonly cadenceS?: Sourced;
  /** Undefined where the axis gives no times. */
  at(pixel: readonly number[]): Times | undefined;
}

/** Times along a cube's time axis, counted from DATEREF, or else from the start of the observation. */
export function axisTimes(
  header: Header,
  { number, length, lookup }: TimeAxis,
  first: readonly number[],
): AxisTimes {
  const unit = header.text(`CUNIT${number}`) ?? header.text('TIMEUNIT');
  const seconds = secondsPer(unit ?? 's');
  const cd = header.number(`CD${number}_${number}`);
  const step = cd ?? (header.number(`CDELT${number}`) ?? 0) * (header.number(`PC${number}_${number}`) ?? 1);
  const tabulated = header.text(`CTYPE${number}`)?.endsWith('-TAB');
  const placeholder = tabulated || step === 0 || (step === 1 && unit === undefined);
  if (seconds === undefined || (!lookup && placeholder)) return { at: () => undefined };
  const [reference = 0, value = 0] = ['CRPIX', 'CRVAL'].map((key) => header.number(key + number));
  const along = lookup ?? ((pixel): number => value + step * (pixel[number - 1] + 1 - reference));
  const origin = lookup ? 'the time table' : cd === undefined ? `CDELT${number}` : `CD${number}_${number}`;

  const zero = referenceTime(header);
  const [start] = Object.entries(startTimes(header));
  const base = zero ?? (start && { keyword: start[0], time: start[1] - along(first) * seconds });
  const span =
    Math.abs(along(first.with(number - 1, length - 1)) - along(first.with(number - 1, 0))) * seconds;
  return {
    cadenceS: span > 0 && Number.isFinite(span) ? { value: span / (length - 1), origin } : undefined,
    at: (pixel) => base && { [`${base.keyword} + ${origin}`]: base.time + along(pixel) * seconds },
  };
}
