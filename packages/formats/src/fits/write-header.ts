import type { HeaderCard } from '@mbptrack/core';
import type { FileSink } from '../io/sink.js';
import { CARD_BYTES, wholeBlocks } from '../metadata/header.js';

const LONGEST_STRING = 68;
/** Keywords whose values must be written as real numbers. */
const REAL_VALUED = /^(CRPIX|CRVAL|CDELT|CROTA|PC\d|CD\d|PV\d|EQUINOX|L(ON|AT)POLE)/;

/** FITS text is printable ASCII; anything else is written as an escape such as \u00e9. */
export function toAscii(text: string): string {
  return text.replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function cardsOf(values: Readonly<Record<string, HeaderCard['value'] | undefined>>): HeaderCard[] {
  return Object.entries(values).flatMap(([keyword, value]) =>
    value === undefined ? [] : [{ keyword, value }],
  );
}

function formatNumber(keyword: string, value: number): string {
  if (!Number.isFinite(value)) return '';
  const [digits, exponent] = String(value).split('e');
  const real = exponent !== undefined || !Number.isSafeInteger(value) || REAL_VALUED.test(keyword);
  return (real && !digits.includes('.') ? `${digits}.0` : digits) + (exponent ? `E${exponent}` : '');
}

/** A long string goes on in CONTINUE cards, and is never cut between the two halves of a quote. */
function formatString(lead: string, text: string): string[] {
  const parts = [''];
  for (const character of toAscii(text)) {
    const written = character === "'" ? "''" : character;
    const room = LONGEST_STRING - 1 - (parts.length === 1 ? lead.length - 10 : 0);
    if (parts[parts.length - 1].length + written.length > room) parts.push('');
    parts[parts.length - 1] += written;
  }
  return parts.map(
    (part, i) =>
      `${i === 0 ? lead : 'CONTINUE  '}'${i < parts.length - 1 ? `${part}&` : part.padEnd(i === 0 ? 8 : 0)}'`,
  );
}

function formatCard({ keyword, value, comment }: HeaderCard): string[] {
  const name = keyword
    .toUpperCase()
    .replace(/[^A-Z\d_ -]/g, '_')
    .slice(0, 40);
  if (name === 'COMMENT' || name === 'HISTORY') {
    return (toAscii(String(value)).match(/.{1,72}/g) ?? ['']).map((part) => `${name} ${part}`);
  }
  const lead = /^\S{1,8}$/.test(name) ? `${name.padEnd(8)}= ` : `HIERARCH ${name} = `;
  const lines =
    typeof value === 'string'
      ? formatString(lead, value)
      : [lead + (typeof value === 'number' ? formatNumber(name, value) : value ? 'T' : 'F').padStart(20)];
  if (comment) lines[lines.length - 1] += ` / ${toAscii(comment)}`;
  return lines;
}

/** A header in whole blocks. Of a repeated keyword, the first counts. */
export function formatHeader(cards: readonly HeaderCard[]): Buffer {
  const seen = new Set<string>();
  const lines = cards
    .filter(({ keyword }) => /^(COMMENT|HISTORY)$/.test(keyword) || seen.size < seen.add(keyword).size)
    .flatMap(formatCard);
  if (lines.some((line) => line.startsWith('CONTINUE'))) lines.push("LONGSTRN= 'OGIP 1.0'");
  const text = [...lines, 'END'].map((line) => line.slice(0, CARD_BYTES).padEnd(CARD_BYTES)).join('');
  return Buffer.from(text.padEnd(wholeBlocks(text.length)), 'latin1');
}

export const emptyPrimary = (): Buffer =>
  formatHeader(cardsOf({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true }));

/** The cards that must open a binary table. */
export function tableCards(rowBytes: number, rows: number, heapBytes: number, fields: number): HeaderCard[] {
  const size = { NAXIS: 2, NAXIS1: rowBytes, NAXIS2: rows, PCOUNT: heapBytes };
  return cardsOf({ XTENSION: 'BINTABLE', BITPIX: 8, ...size, GCOUNT: 1, TFIELDS: fields });
}

/** A WCS must describe every axis, so a cube's third gets the frame's index, from 0. */
export function withFrameAxis(cards: readonly HeaderCard[]): HeaderCard[] {
  const hasWcs = cards.some(({ keyword }) => /^(CTYPE|CRPIX|CRVAL)1$/.test(keyword));
  if (!hasWcs) return [...cards];
  return [
    ...cardsOf({ WCSAXES: 3 }),
    ...cards,
    ...cardsOf({ CTYPE3: 'FRAME', CRPIX3: 1, CRVAL3: 0, CDELT3: 1 }),
  ];
}

export function padToBlock(sink: FileSink): void {
  sink.append(Buffer.alloc(wholeBlocks(sink.position) - sink.position));
}
