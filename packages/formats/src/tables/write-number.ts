import type { Column } from '@mbptrack/core';

export const LONGEST_NUMBER = 48;

// These codes stand in place of a count of decimals.
const [SIX_DIGITS, ALL_DIGITS] = [-1, -2];
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SIGNIFICANT = 6;
const [ZERO, MINUS, POINT, EXPONENT] = Buffer.from('0-.e');

/** Writes `digits`, a whole number under 2^31, with a point before its last `decimals` digits. */
function writeDigits(out: Buffer, start: number, digits: number, decimals: number): number {
  let length = decimals + 1;
  while (digits >= POWERS[length]) length++;
  const end = start + length + (decimals > 0 ? 1 : 0);
  const point = decimals > 0 ? end - decimals - 1 : -1;
  for (let at = end - 1, rest = digits | 0; at >= start; at--) {
    if (at === point) {
      out[at] = POINT;
    } else {
      const tens = (rest / 10) | 0;
      out[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
  }
  return end;
}

/** Writes a finite number with a fixed count of decimals, and returns where it ends. */
export function writeFixed(out: Buffer, start: number, value: number, decimals: number): number {
  const digits = Math.floor(Math.abs(value) * POWERS[decimals] + 0.5);
  if (!(digits < 2 ** 31)) return start + out.write(value.toFixed(Math.min(decimals, 20)), start);
  let at = start;
  if (value < 0 && digits > 0) out[at++] = MINUS;
  return writeDigits(out, at, digits, decimals);
}

/** Writes a finite number to six significant digits, without trailing zeros, and returns where it ends. */
export function writeSignificant(out: Buffer, start: number, value: number): number {
  const size = Math.abs(value);
  if (size === 0) return writeDigits(out, start, 0, 0);
  if (size < 1e-4 || size >= 1e22)
    return start + out.write(String(Number(value.toPrecision(SIGNIFICANT))), start);
  let exponent = 0;
  if (size >= 1) while (size >= POWERS[exponent + 1]) exponent++;
  else while (size * POWERS[-exponent] < 1) exponent--;
  const plain = exponent < SIGNIFICANT;
  const shift = SIGNIFICANT - 1 - exponent;
  let digits = ((plain ? size * POWERS[shift] : size / POWERS[-shift]) + 0.5) | 0;
  let decimals = plain ? shift : SIGNIFICANT - 1;
  for (; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
  let at = start;
  if (value < 0) out[at++] = MINUS;
  at = writeDigits(out, at, digits, decimals);
  if (plain) return at;
  out[at++] = EXPONENT;
  return writeDigits(out, at, exponent, 0);
}

/** Writes the shortest text that reads back as the number, as `String` does, but quickly if it has nine digits or fewer. */
function writeExact(out: Buffer, start: number, value: number): number {
  const size = Math.abs(value);
  let decimals = 9;
  while (decimals > 0 && size * POWERS[decimals] >= 1e9) decimals--;
  let digits = Math.round(size * POWERS[decimals]);
  if (digits / POWERS[decimals] !== size || size >= 1e9 || (size > 0 && size < 1e-6))
    return start + out.write(String(value), start);
  for (digits |= 0; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
  if (value < 0) out[start] = MINUS;
  return writeDigits(out, value < 0 ? start + 1 : start, digits, decimals);
}

/** How a column's numbers are written, as `writeNumber` takes it. */
export const formatOf = ({ type, decimals = SIX_DIGITS, exact }: Column): number =>
  type === 'integer' ? 0 : exact ? ALL_DIGITS : decimals;

/** NaN and infinite numbers write nothing. */
export function writeNumber(out: Buffer, start: number, value: number, format: number): number {
  if (!Number.isFinite(value)) return start;
  if (format >= 0) return writeFixed(out, start, value, format);
  return format === SIX_DIGITS ? writeSignificant(out, start, value) : writeExact(out, start, value);
}
