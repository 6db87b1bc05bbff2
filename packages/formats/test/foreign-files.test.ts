import { mkdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { hdu, open, save, tiff } from './support.js';

const at = temporaryFolder();
const ana = Buffer.concat([Buffer.from('aaaa5555', 'hex'), Buffer.alloc(600)]);
const messageOf = (path) =>
  open(path).then(
    () => 'opened',
    ({ message }) => message,
  );

it('names ANA under either ending and in a folder, with the way to convert it', async () => {
  mkdirSync(at('ana'));
  for (const path of [save(at('im.fz'), ana), save(at('ana/im.f0'), ana), at('ana')]) {
    expect(await messageOf(path)).toMatch(/is an ANA file.*Convert it to FITS/);
    expect(await messageOf(path)).not.toMatch(/download/);
  }
});

it.each([
  ['a.fits', () => tiff(1, [Uint8Array.of(1)]), /is a TIFF file. Give it the ending .tif/],
  ['a.tif', hdu, /is a FITS file. Give it the ending .fits/],
  ['a.hdf', () => Buffer.from('0e031301', 'hex'), /HDF4.*h4toh5/],
  ['a.sav', () => '$FL2@(#) SPSS', /SPSS/],
  ['b.fits', () => 'BZh91AY', /bunzip2/],
  ['a.h5', () => '<html>404</html>', /not an HDF5 file.*failed download/],
])('names what %s really is', async (name, bytes, message) => {
  expect(await messageOf(save(at(name), bytes()))).toMatch(message);
});

it.each([
  [266, 'reverse order'],
  [32_997, 'a volume'],
])('refuses a TIFF that sets tag %i, which the decoder would misread', async (tag, form) => {
  const bytes = tiff(2, [new Uint8Array(4)]);
  bytes.writeUInt16LE(tag, 10 + 12 * 8);
  bytes.writeUInt32LE(2, 18 + 12 * 8);
  expect(await messageOf(save(at('tag.tif'), bytes))).toMatch(form);
});

it.each([
  [3, 34_925, 'LZMA compression'],
  [3, 34_712, 'JPEG 2000 compression'],
  [3, 4, 'CCITT fax compression'],
  [3, 777, 'compression 777'],
  [8, 6, 'complex numbers'],
])('names a TIFF whose tag %i is %i', async (tag, value, form) => {
  const bytes = tiff(2, [new Float64Array(4)]);
  bytes.writeUInt32LE(value, 18 + 12 * tag);
  expect(await messageOf(save(at('form.tif'), bytes))).toMatch(
    `is a TIFF with ${form}, which cannot be read. Save it`,
  );
});
