import { defineReader, UserError, type ImageFile, type ReadOptions } from '@mbptrack/core';
import { corrupt } from '../faults.js';
import type { SampleType } from '../io/samples.js';
import { adopt, FileSource, readBytes } from '../io/source.js';
import { rawCube } from './raw-cube.js';

const HEADER_BYTES = 512;
/** By IDL's type codes. */
const TYPES: Record<number, SampleType | undefined> = {
  1: 'u1',
  2: 'i2',
  3: 'i4',
  4: 'f4',
  5: 'f8',
  12: 'u2',
};

function openLaPalma(source: FileSource, options: ReadOptions): ImageFile {
  const { path } = source;
  const header = readBytes(source, 0, HEADER_BYTES).toString('latin1').toLowerCase();
  const field = (name: string): string | undefined =>
    new RegExp(`\\b${name}\\s*=\\s*([^\\s,(\\0]*)`).exec(header)?.[1];
  const count = (name: string, fallback?: string): number => {
    const written = field(name) ?? fallback ?? '';
    if (/^\d+$/.test(written)) return Number(written);
    throw corrupt(path, `its La Palma header gives no whole number for "${name}="`);
  };
  const type = TYPES[count('datatype')];
  if (!type) {
    throw new UserError(
      `${path} has datatype=${field('datatype')}. Save it as one of ${Object.keys(TYPES).join(', ')}.`,
    );
  }
  const endian = field('endian') ?? 'l';
  if (!/^(l|little|b|big)$/.test(endian)) throw corrupt(path, '"endian=" is neither l nor b');
  if (count('ns', '1') > 1) {
    throw new UserError(
      `${path} interleaves ${field('ns')} Stokes parameters, and its header does not say with how many ` +
        'wavelengths. Save one wavelength and one Stokes parameter as a cube of its own.',
    );
  }
  const warnings = /stokes|diagnostics/.test(header)
    ? [
        'Every plane is read as a time step. If the cube holds several wavelengths, save one as a cube of its own.',
      ]
    : [];
  const shape = [count('nx'), count('ny'), count('nt', field('dims') === '2' ? '1' : undefined)];
  const encoding = { type, littleEndian: endian.startsWith('l') };
  return rawCube(source, { shape, start: HEADER_BYTES, encoding, warnings }, options);
}

export const laPalmaReader = defineReader({
  name: 'la-palma',
  summary: 'La Palma cubes of the Swedish 1-m Solar Telescope',
  extensions: ['.icube', '.fcube', '.bcube', '.lcube'],
  open: (path, options) => adopt(new FileSource(path), (source) => openLaPalma(source, options)),
});
