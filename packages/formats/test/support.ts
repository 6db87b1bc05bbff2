import { readFileSync, writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { formatsPlugin, openSeries, SeriesReader } from '../src/index.js';

export const { readers } = formatsPlugin;

export const open = (paths, options = {}) => openSeries([paths].flat(), readers, options);

/** Opens a series and reads all its sound frames, as a worker would: from JSON. */
export async function load(paths, options = {}) {
  const series = JSON.parse(JSON.stringify(await open(paths, options)));
  const reader = new SeriesReader(series, readers, options);
  const frames = [];
  try {
    for (const [index, { fault }] of series.frames.entries()) {
      frames.push(fault ? null : new Float32Array(series.width * series.height));
      if (!fault) await reader.read(index, frames[index]);
    }
  } finally {
    reader.close();
  }
  return { series, frames };
}

const padded = (bytes, filler) =>
  Buffer.concat([bytes, Buffer.alloc((2880 - (bytes.length % 2880)) % 2880, filler)]);

function card([keyword, value]) {
  const written =
    typeof value === 'string'
      ? `'${value.padEnd(8)}'`
      : String(value === true ? 'T' : value === false ? 'F' : value)
          .toUpperCase()
          .padStart(20);
  return `${keyword.padEnd(8)}= ${written}`;
}

/** A header written without the code under test. `lines` are cards as they stand. */
export function headerBytes(keywords, lines = []) {
  const cards = [...Object.entries(keywords).map(card), ...lines, 'END'];
  return padded(Buffer.from(cards.map((line) => line.padEnd(80)).join(''), 'latin1'), ' ');
}

const WRITERS = {
  8: 'writeUInt8',
  16: 'writeInt16BE',
  32: 'writeInt32BE',
  64: 'writeBigInt64BE',
  '-32': 'writeFloatBE',
  '-64': 'writeDoubleBE',
};

export function sampleBytes(values, bitpix) {
  const size = Math.abs(bitpix) / 8;
  const bytes = Buffer.alloc(values.length * size);
  Array.from(values).forEach((value, i) =>
    bytes[WRITERS[bitpix]](bitpix === 64 ? BigInt(value) : value, i * size),
  );
  return bytes;
}

/** An image HDU whose pixels count up from `first`, unless `values` gives them. */
export function hdu({
  shape = [4, 3],
  bitpix = 16,
  first = 0,
  values = undefined,
  extension = false,
  lines = [],
  ...keywords
} = {}) {
  const count = shape.length === 0 ? 0 : shape.reduce((all, size) => all * size);
  const axes = Object.fromEntries(shape.map((size, i) => [`NAXIS${i + 1}`, size]));
  const opening = {
    ...(extension ? { XTENSION: 'IMAGE' } : { SIMPLE: true }),
    BITPIX: bitpix,
    NAXIS: shape.length,
    ...axes,
  };
  const header = headerBytes(
    { ...opening, ...(extension ? { PCOUNT: 0, GCOUNT: 1 } : {}), ...keywords },
    lines,
  );
  return Buffer.concat([
    header,
    padded(sampleBytes(values ?? Array.from({ length: count }, (_, i) => first + i), bitpix), 0),
  ]);
}

/** A binary table of one row, whose cells are arrays of doubles. */
export function tableHdu(name, cells, keywords = {}) {
  const row = sampleBytes(Object.values(cells).flat(), -64);
  const columns = Object.entries(cells).flatMap(([title, values], i) => [
    [`TTYPE${i + 1}`, title],
    [`TFORM${i + 1}`, `${values.length}D`],
  ]);
  const opening = {
    XTENSION: 'BINTABLE',
    BITPIX: 8,
    NAXIS: 2,
    NAXIS1: row.length,
    NAXIS2: 1,
    PCOUNT: 0,
    GCOUNT: 1,
    TFIELDS: columns.length / 2,
  };
  return Buffer.concat([
    headerBytes({ ...opening, ...Object.fromEntries(columns), EXTNAME: name, ...keywords }),
    padded(row, 0),
  ]);
}

export function save(path, ...parts) {
  writeFileSync(path, Buffer.concat(parts.map((part) => Buffer.from(part))));
  return path;
}

/** A small image under a real header, which is a text file of cards. */
export function underHeader(path, headerPath) {
  const lines = readFileSync(headerPath, 'latin1')
    .split(/\r?\n/)
    .filter((line) => !/^(SIMPLE|XTENSION|BITPIX|NAXIS\d?|END)\b/.test(line));
  return save(path, hdu({ lines: lines.map((line) => line.slice(0, 80)) }));
}

export function laPalma(header, data) {
  return Buffer.concat([
    Buffer.from(header.padEnd(512, '\0'), 'latin1'),
    Buffer.from(data.buffer, data.byteOffset, data.byteLength),
  ]);
}

export function npy(descr, shape, data, fortran = false) {
  const text =
    `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`.padEnd(
      117,
    ) + '\n';
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00\x76\x00' + text, 'latin1'),
    Buffer.from(data.buffer, data.byteOffset, data.byteLength),
  ]);
}

/** Seeded uniform numbers from 0 to 1. */
export function uniform(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** A little-endian TIFF with one strip a page. `last` is the offset that the last page points to. */
export function tiff(width, pages, { deflate = false, description = 'plain', last = 0 } = {}) {
  const parts = [Buffer.from('II*\0\x08\0\0\0', 'latin1')];
  const text = Buffer.from(`${description}\0`);
  const directoryBytes = 2 + 9 * 12 + 4;
  let offset = 8;
  for (const page of pages) {
    const strip = deflate ? deflateSync(page) : Buffer.from(page.buffer);
    const start = offset + directoryBytes + text.length;
    const format = { U: 1, I: 2, F: 3 }[page.constructor.name[0]];
    const tags = {
      256: width,
      257: page.length / width,
      258: 8 * page.BYTES_PER_ELEMENT,
      259: deflate ? 8 : 1,
      262: 1,
      270: offset + directoryBytes,
      273: start,
      279: strip.length,
      339: format,
    };
    const directory = Buffer.alloc(directoryBytes);
    directory.writeUInt16LE(9);
    Object.entries(tags).forEach(([tag, value], i) => {
      const isText = tag === '270';
      directory.writeUInt16LE(Number(tag), 2 + 12 * i);
      directory.writeUInt16LE(isText ? 2 : 4, 4 + 12 * i);
      directory.writeUInt32LE(isText ? text.length : 1, 6 + 12 * i);
      directory.writeUInt32LE(value, 10 + 12 * i);
    });
    offset = start + strip.length;
    directory.writeUInt32LE(page === pages.at(-1) ? last : offset, directoryBytes - 4);
    parts.push(directory, text, strip);
  }
  return Buffer.concat(parts);
}
