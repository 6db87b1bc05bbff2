import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { UserError } from '@mbptrack/core';
import { expect, it } from 'vitest';
import { describeWithSharedData, sharedData } from '../../../test/support/shared-data.js';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { LabelCubeWriter } from '../src/index.js';
import { array, saveFile, structure, text } from './idl-writer.js';
import { hdu, laPalma, npy, open, readers, save, tableHdu, uniform } from './support.js';

const at = temporaryFolder();
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 250);
const VALUES = [
  '0',
  '-1',
  '1',
  '2',
  '3',
  '7',
  '999',
  '65536',
  '2147483648',
  '9007199254740993',
  '1E308',
  '1E-320',
  '0.5',
  'T',
  "''",
  "'x",
  "'1PB'",
  "'1QD'",
  "'(9,9)'",
  "'GZIP_2'",
  '',
];

/** Changes a value, a few bytes or the length. */
function mutate(original, random) {
  const pick = (count) => Math.floor(random() * count);
  const bytes = Buffer.from(original);
  const fields = [...bytes.toString('latin1').matchAll(/=[ -~]/g)].map(({ index }) => index + 1);
  for (let changes = 1 + pick(3); changes > 0; changes--) {
    const [kind, value, field] = [pick(10), VALUES[pick(VALUES.length)], fields[pick(fields.length)]];
    if (kind === 0) return bytes.subarray(0, pick(bytes.length));
    if (kind < 7 && field) bytes.write(bytes[field] === 32 ? ` ${value}`.padEnd(40) : value, field, 'latin1');
    else for (let i = 0; i < 20; i++) bytes[pick(bytes.length)] = pick(256);
  }
  return bytes;
}

/** Goes to the reader itself, because a series would also turn a crash into a UserError. */
async function readEverything(path, options) {
  const file = await readers
    .find(({ extensions }) => extensions.some((ending) => path.endsWith(ending)))
    .open(path, options);
  try {
    const into = new Float32Array(file.width * file.height);
    for (const [index, { fault }] of file.frames.slice(0, 4).entries())
      if (!fault) await file.read(index, into);
  } finally {
    file.close();
  }
  const { frames, scaleKm, cadenceS } = await open(path, { ...options, skipBad: true });
  const numbers = [
    scaleKm?.value,
    cadenceS?.value,
    ...frames.slice(0, 9).flatMap(({ timeS, epochS }) => [timeS, epochS]),
  ];
  expect(numbers.filter((number) => !Number.isFinite(number ?? 0))).toEqual([]);
}

async function fuzz(name, original, options = {}, mutant = mutate) {
  await readEverything(save(at(name), original), options);
  const random = uniform(original.length);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    try {
      await readEverything(save(at(name), mutant(original, random)), options);
    } catch (error) {
      if (!(error instanceof UserError) || error.cause) throw error;
      expect(error.message).toContain(name);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS / 20);
}

function riceCube() {
  const writer = new LabelCubeWriter(at('rice'), { width: 40, height: 30, frames: 2 });
  for (const step of [3, 70_001])
    writer.write(
      Array.from({ length: 300 }, (_, i) => ({ particle: i * step, pixels: Int32Array.of(4 * i) })),
    );
  writer.close();
  return readFileSync(at('rice'));
}

const WCS = {
  CTYPE1: 'HPLN-TAN',
  CUNIT1: 'arcsec',
  CDELT1: 0.1,
  CDELT2: 0.1,
  CRPIX1: 1,
  CRPIX2: 1,
  PC1_1: 1,
  DSUN_OBS: 1.5e11,
};
const TIME = { 'DATE-OBS': '2020-01-01T00:00:00', CTYPE3: 'TIME', CDELT3: 9, CADENCE: 9 };
const LOOKUP = { DATEREF: '2020-01-01', CTYPE3: 'UTC--TAB', PS3_0: 'TAB', PS3_1: 'T', PS3_2: 'I', PV3_3: 1 };
const extension = (second) => hdu({ extension: true, DATE: `2020-01-01T00:00:0${second}` });

const map = (first) => ({
  ID: text('a map'),
  INNER: structure([{ BYTES: array(1, [3]), NOTE: text('') }], 'INNER'),
  DATA: array(2, [4, 3], first),
});
const MAPS = { TIMES: array(5, [3]), MAPS: structure([map(0), map(12)]) };

it.each(
  Object.entries({
    'cube.fits': () => hdu({ shape: [20, 20, 3], BSCALE: 2, BLANK: 5, ...WCS, ...TIME }),
    'extensions.fits': () => Buffer.concat([hdu({ shape: [] }), extension(1), extension(2), extension(3)]),
    'lookup.fits': () =>
      Buffer.concat([
        hdu({ shape: [4, 3, 3], ...LOOKUP }),
        tableHdu('TAB', { T: [0, 5, 9], I: [1, 2, 3] }, { TDIM1: '(1,3)' }),
      ]),
    'rice.fits': riceCube,
    'packed.fits.gz': () => gzipSync(hdu({ shape: [40, 40] }), { level: 0 }),
    'cube.icube': () =>
      laPalma('datatype=2 (integer), dims=3, nx=10, ny=10, nt=3, endian=l', new Int16Array(300)),
    'scan.icube': () =>
      laPalma('stokes=[I], ns=1 : datatype=2, dims=3, nx=4, ny=4, nt=12', new Int16Array(192)),
    'maps.sav': () => saveFile(MAPS),
    'packed.sav': () => saveFile(MAPS, { compressed: true }),
    'cube.npy': () => npy('<f4', [3, 10, 10], new Float32Array(300)),
  }),
)('gives pixels or a clear error for any mutation of %s', (name, bytes) => fuzz(name, bytes()), 600_000);

const WORDS = [0, 1, 2, 7, 8, 9, 18, 36, 65_536, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];

it.each([false, true])(
  'gives pixels or a clear error for any word of an IDL file (compressed: %s)',
  (compressed) =>
    fuzz('words.sav', saveFile(MAPS, { compressed }), {}, (_, random) =>
      saveFile(MAPS, {
        compressed,
        spoil(record) {
          const pick = (count) => Math.floor(random() * count);
          for (let left = pick(3); left > 0; left--)
            record.writeUInt32BE(WORDS[pick(WORDS.length)], 4 * pick(record.length / 4));
        },
      }),
    ),
  600_000,
);

describeWithSharedData('mutations of the corpus', () => {
  it.each(['rice_f32_dither2', 'gzip2_f32_lossless', 'rice_i16_cube_tiles32', 'sst_like_5d_tab'])(
    '%s gives pixels or a clear error',
    (name) =>
      fuzz(
        `${name}.fits`,
        readFileSync(sharedData(`fits-corpus/derived/${name}.fits`)),
        name.includes('5d') ? { wavelength: 1 } : {},
      ),
    600_000,
  );
});
