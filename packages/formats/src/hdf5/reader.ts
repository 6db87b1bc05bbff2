import { defineReader, messageOf, UserError, type ImageFile, type ReadOptions } from '@mbptrack/core';
import type * as H5 from 'h5wasm/node';
import { chooseVariables, framesOfVariables } from '../arrays/variables.js';
import { corrupt, truncation } from '../faults.js';
import { notOfFormat } from '../io/signatures.js';
import { readBytes, withFile, type Source } from '../io/source.js';
import { checkParts } from '../limits.js';
import { SERIES_KEYWORDS } from '../metadata/series-keywords.js';
import { normalWhere } from '../where.js';
import { attributeOf, DatasetPlanes } from './dataset.js';

const SIGNATURE = '\x89HDF\r\n\x1a\n';
const FIRST_USER_BLOCK_BYTES = 512;
/** HDF5's classes of type. */
const [INTEGER, FLOAT] = [0, 1];

/** The signature may follow a block of the user's, as in MATLAB's files, whose size is a power of two. */
function checkSignature(source: Source): void {
  for (let at = 0; source.reaches(at + SIGNATURE.length); at = 2 * at || FIRST_USER_BLOCK_BYTES)
    if (readBytes(source, at, SIGNATURE.length).toString('latin1') === SIGNATURE) return;
  throw notOfFormat(source, 'an HDF5 file');
}

/** The library throws its whole stack of errors as one text, with the first cause last. */
function guarded<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    const text = messageOf(error);
    if (text.includes('truncated file')) throw new UserError(truncation(path, 'the size that it declares'));
    const cause = [...text.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? text.split('\n')[0];
    throw corrupt(path, `the HDF5 library cannot read it (${cause.slice(0, 200)})`);
  }
}

function describe(path: string, h5: typeof H5, file: H5.File, options: ReadOptions): ImageFile {
  const names = file.paths();
  checkParts(path, names.length, 'groups and datasets');
  const datasets = names.map((name) => file.get(name)).filter((entry) => entry instanceof h5.Dataset);
  const arrays = datasets.flatMap((dataset) => {
    const { shape, type } = dataset.metadata;
    const isImage = shape && shape.length >= 2 && (type === INTEGER || type === FLOAT);
    return isImage ? [new DatasetPlanes(path, dataset, shape)] : [];
  });
  const chosen = chooseVariables(path, arrays, names, options.variable);
  for (const array of chosen) array.checkReadable();
  let reading: DatasetPlanes | undefined;
  const inTurn = chosen.map((array) => ({
    ...array,
    read(plane: number, into: Float32Array): void {
      if (reading !== array) reading?.forget();
      reading = array;
      guarded(path, () => array.read(plane, into));
    },
  }));
  const frames = framesOfVariables(path, inTurn, options, 'Save it as (time, y, x), or label its time axis.');
  const holders = [chosen[0].dataset, file].map(({ attrs }) => ({ attrs }));
  const valueOf = (name: string): ReturnType<typeof attributeOf> =>
    attributeOf(holders[0], name) ?? attributeOf(holders[1], name);
  const keywords = Object.fromEntries(
    [...SERIES_KEYWORDS, ...Object.keys(normalWhere(options.where) ?? {})].flatMap((keyword) => {
      const value = valueOf(keyword);
      return value === undefined ? [] : [[keyword, value]];
    }),
  );
  return {
    ...frames,
    frames: frames.frames.map((frame) => ({ ...frame, keywords })),
    unit: (attributeOf(holders[0], 'units') ?? valueOf('BUNIT'))?.toString(),
    close: () => void file.close(),
  };
}

export const hdf5Reader = defineReader({
  name: 'hdf5',
  summary: 'HDF5 and netCDF-4 files: a dataset of shape (y, x) or (time, y, x)',
  extensions: ['.h5', '.hdf5', '.hdf', '.he5', '.nc'],
  async open(path, options) {
    withFile(path, checkSignature);
    const h5 = await import('h5wasm/node');
    (await h5.ready).activate_throwing_error_handler();
    return guarded(path, () => {
      const file = new h5.File(path, 'r');
      try {
        return describe(path, h5, file, options);
      } catch (error) {
        file.close();
        throw error;
      }
    });
  },
});
