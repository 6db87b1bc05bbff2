import { definePlugin } from '@mbptrack/core';
import { laPalmaReader } from './arrays/la-palma.js';
import { npyReader } from './arrays/npy.js';
import { ds9Writer } from './exports/ds9.js';
import { ecsvWriter } from './exports/ecsv.js';
import { fitsTableWriter } from './exports/fits-table.js';
import { fitsReader } from './fits/reader.js';
import { hdf5Reader } from './hdf5/reader.js';
import { idlReader } from './idl/reader.js';
import { pngReader } from './pictures/png.js';
import { tiffReader } from './pictures/tiff.js';

export const formatsPlugin = definePlugin({
  readers: [fitsReader, laPalmaReader, idlReader, hdf5Reader, npyReader, pngReader, tiffReader],
  writers: [ecsvWriter, fitsTableWriter, ds9Writer],
});
