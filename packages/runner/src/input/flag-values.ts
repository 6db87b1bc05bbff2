import { parseQuantity, toStageUnits, UserError } from '@mbptrack/core';

const UNIT_SAMPLING = { kmPerPixel: 1, kmPerArcsec: 1, cadenceS: 1 };

export function parseScale(text: string | undefined): { km: number } | { arcsec: number } | undefined {
  if (text === undefined) return undefined;
  const quantity = parseQuantity(String(text).replace(/\/(px|pix|pixel)$/, ''));
  if (!quantity || quantity.value <= 0 || !['km', 'Mm', 'arcsec'].includes(quantity.unit)) {
    throw new UserError(
      `--scale ${text} is not a pixel size. Write a number above zero and its unit: 43km or 0.059arcsec.`,
    );
  }
  const size = toStageUnits(quantity, 'length', UNIT_SAMPLING);
  return quantity.unit === 'arcsec' ? { arcsec: size } : { km: size };
}

export function parseSeconds(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const quantity = parseQuantity(text);
  if (!quantity || quantity.value <= 0 || !['s', 'min', 'h'].includes(quantity.unit)) {
    throw new UserError(
      `${flag} ${text} is not a time. Write a number above zero and its unit: 9s or 1.5min.`,
    );
  }
  return toStageUnits(quantity, 'duration', UNIT_SAMPLING);
}

export function parseFrameRange(text: string | undefined): { first: number; end: number } {
  const match = /^(?:(\d*):(\d*)|(\d+))$/.exec(text ?? ':');
  if (!match)
    throw new UserError(`--frames ${text} is not a range. Write first:end, such as 10:50, 10: or :50.`);
  const first = Number(match[3] ?? match[1]);
  return { first, end: match[3] ? first + 1 : Number(match[2] || Infinity) };
}

/** The indices of the chosen frames. */
export function parseFrames(text: string | undefined, count: number): number[] {
  const range = parseFrameRange(text);
  const [first, end] = [range.first, Math.min(count, range.end)];
  if (first >= end) {
    throw new UserError(
      `--frames ${text} holds no frame. The series has ${count}, counted from 0, and a range leaves out its end.`,
    );
  }
  return Array.from({ length: end - first }, (_, offset) => first + offset);
}

export function checkCount(flag: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new UserError(`${flag} ${value} is out of range. Give a whole number from ${least} to ${most}.`);
}
