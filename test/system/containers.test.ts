// IDL, HDF5 and OME-TIFF files, against scipy, h5py and tifffile.
import { execFileSync } from 'node:child_process';
import { UserError } from '@mbptrack/core';
import { expect, it } from 'vitest';
import { array, saveFile, structure, text } from '../../packages/formats/test/idl-writer.js';
import { load, open, save } from '../../packages/formats/test/support.js';
import { temporaryFolder } from '../support/temporary.js';

const at = temporaryFolder();

function python(script, args = null) {
  const program = `import json, sys, numpy as np\nargs = json.loads(sys.argv[1])\n${script}\nprint(json.dumps(result))`;
  const options = { cwd: at(), encoding: 'utf8', maxBuffer: 2 ** 28 };
  return JSON.parse(
    execFileSync('/usr/bin/python3', ['-W', 'ignore', '-c', program, JSON.stringify(args)], options),
  );
}

const valuesOf = async (path, options = {}) =>
  (await load(path, options)).frames.flatMap((frame) => [...frame]);

/** For each file, its real arrays of two or three axes, and those of the elements of its structures. */
const READ_WITH_SCIPY = `
from scipy.io import readsav
def arrays(name, value):
    if not isinstance(value, np.ndarray): return
    if value.dtype.names:
        for tag in value.dtype.names:
            cells = value[tag].ravel()
            if isinstance(cells[0], np.ndarray) and cells[0].ndim > 1: yield from arrays(name + '.' + tag, np.stack(cells))
    elif value.dtype.kind in 'iuf' and value.ndim > 1:
        yield name, {'shape': value.shape[::-1], 'values': value.astype('f4').ravel().tolist()}
result = {path: {name: found for key, value in readsav(path).items() for name, found in arrays(key, value)} for path in args}
`;

it('reads the IDL files that scipy ships as scipy does', async () => {
  const paths = python(`
import glob, os, scipy.io
result = sorted(glob.glob(os.path.dirname(scipy.io.__file__) + '/tests/data/*.sav'))`);
  expect(paths.length).toBeGreaterThan(40);
  let compared = 0;
  for (const [path, arrays] of Object.entries(python(READ_WITH_SCIPY, paths))) {
    if (Object.keys(arrays).length === 0)
      await expect(open(path), path).rejects.toThrow(/holds no array of real/);
    for (const [variable, { shape, values }] of Object.entries(arrays)) {
      if (shape.length > 5) {
        await expect(open(path, { variable })).rejects.toThrow(`axis ${shape.length}: ${shape.at(-1)}`);
        continue;
      }
      const choices = [{}, {}, { wavelength: 1 }, { wavelength: 1, stokes: 1 }][shape.length - 2];
      const { series, frames } = await load(path, { variable, ...choices });
      expect([series.width, series.height, frames.length]).toEqual([
        shape[0],
        shape[1],
        shape.length > 2 ? shape.at(-1) : 1,
      ]);
      if (shape.length <= 3) expect(frames.flatMap((frame) => [...frame])).toEqual(values);
      compared++;
    }
  }
  expect(compared).toBeGreaterThanOrEqual(5);
});

it("reads every type as scipy does, since scipy's own arrays are all zeros", async () => {
  const firsts = { 1: 200, 2: -20, 3: -99_999, 4: -0.5, 5: 0.25, 12: 65_000, 13: 70_000, 14: -7, 15: 7 };
  const variables = Object.fromEntries(
    Object.entries(firsts).map(([type, first]) => [`T${type}`, array(Number(type), [5, 3, 2], first)]),
  );
  const map = (id, first) => ({
    ID: text(id),
    INNER: structure([{ B: array(1, [3]) }], 'IN'),
    DATA: array(2, [5, 3], first),
  });
  variables.MAPS = structure([map('a', -9), map('', 9), map('longer', 90)]);
  const files = [
    [variables, {}],
    [variables, { compressed: true }],
    // scipy fails on 16-bit integers under the 64-bit description.
    [{ T1: variables.T1, T4: variables.T4 }, { wide: true }],
  ];
  const paths = files.map(([content, form], i) => save(at(`${i}.sav`), saveFile(content, form)));
  const found = python(READ_WITH_SCIPY, paths);
  expect(paths.map((path) => Object.keys(found[path]).length)).toEqual([10, 10, 2]);
  for (const path of paths) {
    for (const [variable, { values }] of Object.entries(found[path]))
      expect(await valuesOf(path, { variable }), variable).toEqual(values);
  }
});

it('reads what h5py writes, and names what it cannot', async () => {
  const { read, refused } = python(`
import h5py
cube = np.arange(60).reshape(4, 3, 5)
forms = {t: dict(data=cube.astype(t)) for t in ['u1', 'i2', '>i2', '>u4', 'i8', 'f4', '>f4', '>f8']}
forms['packed'] = dict(data=cube, chunks=(3, 2, 2), compression='gzip', shuffle=True, fletcher32=True)
forms['offset'] = dict(data=cube, scaleoffset=0)
others = {'lzf': dict(data=cube, compression='lzf'), '16 bits': dict(data=cube.astype('f2'))}
with h5py.File('a.h5', 'w', userblock_size=1024, libver='latest') as file:
    for name, form in {**forms, **others}.items(): file.create_dataset(name, **form)
    layout = h5py.VirtualLayout(cube.shape, 'f4')
    layout[:] = h5py.VirtualSource('gone.h5', 'a', cube.shape)
    file.create_virtual_dataset('virtual', layout)
    file['complex'] = cube * 1j
    file['loop'] = file['/']
    file['dangling'] = h5py.SoftLink('/gone')
    file['outside'] = h5py.ExternalLink('gone.h5', '/a')
result = {'read': list(forms), 'refused': [*others, 'virtual']}`);
  for (const variable of read)
    expect(await valuesOf(at('a.h5'), { variable }), variable).toEqual([...Array(60).keys()]);
  for (const variable of refused)
    await expect(open(at('a.h5'), { variable })).rejects.toThrow(
      new RegExp(`: ${variable} .*${variable}.*cannot be read`),
    );
  await expect(open(at('a.h5'), { variable: 'complex' })).rejects.toThrow(UserError);
});

it('finds the channels of the OME-TIFFs that tifffile writes', async () => {
  python(`
import tifffile
stack = np.arange(5 * 2 * 30, dtype='f4').reshape(5, 2, 5, 6)
tifffile.imwrite('tc.tif', stack, ome=True, metadata={'axes': 'TCYX', 'Channel': {'Name': ['G band', 'Ca K']}})
tifffile.imwrite('ct.tif', stack.swapaxes(0, 1), ome=True, metadata={'axes': 'CTYX'})
result = None`);
  const firsts = async (name, options) => (await load(at(name), options)).frames.map((frame) => frame[0]);
  for (const name of ['tc.tif', 'ct.tif']) {
    await expect(open(at(name))).rejects.toThrow(/holds 2 series/);
    expect(await firsts(name, { wavelength: 1 })).toEqual([30, 90, 150, 210, 270]);
  }
  expect(await firsts('tc.tif', { where: { FILTER: 'g band' } })).toEqual([0, 60, 120, 180, 240]);
});
