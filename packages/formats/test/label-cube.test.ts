import fc from 'fast-check';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { ImageCubeWriter, LabelCubeWriter, openLabelCube, writeFitsImage } from '../src/index.js';
import { load, open } from './support.js';

const at = temporaryFolder();

function planesOf(path) {
  const cube = openLabelCube(path);
  const planes = Array.from({ length: cube.frames }, () => new Int32Array(cube.width * cube.height).fill(-1));
  planes.forEach((plane, i) => cube.read(i, plane));
  cube.close();
  return planes;
}

it('stores any labels exactly', () => {
  const particle = fc.oneof(
    fc.integer({ min: 1, max: 9 }),
    fc.integer({ min: 1, max: 1e6 }),
    fc.integer({ min: 1 }),
  );
  const runs = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 80 }), particle), { maxLength: 30 });
  const size = fc.integer({ min: 1, max: 50 });
  fc.assert(
    fc.property(size, size, fc.array(runs, { minLength: 1, maxLength: 3 }), (width, height, frames) => {
      const writer = new LabelCubeWriter(at('labels.fits'), { width, height, frames: frames.length });
      const expected = frames.map((frame) => {
        const plane = new Int32Array(width * height);
        for (const [start, length, id] of frame)
          plane.fill(id, start % plane.length, (start % plane.length) + length);
        const indices = Int32Array.from(plane.keys());
        const ids = [...new Set(plane)].filter(Boolean);
        writer.write(ids.map((id) => ({ particle: id, pixels: indices.filter((i) => plane[i] === id) })));
        return plane.join();
      });
      writer.close();
      expect(planesOf(at('labels.fits')).map(String)).toEqual(expected);
    }),
    { seed: 2, numRuns: 200 },
  );
});

it('uses 64-bit descriptors where the heap could pass 2 GB', () => {
  const writer = new LabelCubeWriter(at('long.fits'), { width: 1024, height: 1024, frames: 520 });
  for (let frame = 0; frame < 520; frame++)
    writer.write([{ particle: frame + 1, pixels: Int32Array.of(1024 ** 2 - 1) }]);
  writer.close();
  const cube = openLabelCube(at('long.fits'));
  const plane = new Int32Array(1024 ** 2);
  cube.read(519, plane);
  cube.close();
  expect([...plane.subarray(-2)]).toEqual([0, 520]);
});

it('leaves no valid file when it is closed early', async () => {
  const labels = new LabelCubeWriter(at('early.fits'), { width: 4, height: 3, frames: 2 });
  labels.write([]);
  labels.close();
  expect(() => openLabelCube(at('early.fits'))).toThrow(/not a FITS file/);
  const masks = new ImageCubeWriter(at('masks.fits'), { width: 4, height: 3, frames: 2, type: 'uint8' });
  masks.write(new Uint8Array(12));
  masks.close();
  await expect(open(at('masks.fits'))).rejects.toThrow(/truncated/);
});

it('writes images with their cards, and leaves the pixels that it was given alone', async () => {
  const data = Float32Array.of(1.5, NaN, -3, 4);
  const cards = [
    { keyword: 'CDELT1', value: 1e-7 },
    { keyword: 'CUNIT1', value: 'Mm' },
    { keyword: 'NAXIS1', value: 9 },
  ];
  writeFitsImage(at('image.fits'), data, 2, 2, cards);
  const { series, frames } = await load(at('image.fits'));
  expect([...frames[0], ...data]).toEqual([1.5, NaN, -3, 4, 1.5, NaN, -3, 4]);
  expect(series.scaleKm.value).toBeCloseTo(1e-4, 12);
  expect(() => openLabelCube(at('image.fits'))).toThrow(/not the label cube/);
});
