import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { isPointFile, readPoints, readPointTable } from '../src/index.js';
import { hdu, save } from './support.js';

const at = temporaryFolder();
const write = (text, name = 'table.csv') => save(at(name), text);
const PIXEL = { km: 50, arcsec: 0.05 };
const ecsv = (entry) => `# %ECSV 1.0\n# ---\n# datatype:\n${['x', 'y'].map(entry).join('')}x y\n1 2\n`;

it.each([
  'x_arcsec,y_arcsec\n1,2\n',
  'Y ["],X ["]\n2,1\n',
  'x (″);y (″)\n1,0;2,0\n',
  'x [arcsec] y [arcsec]\n1 2\n',
  'xArcsec,yArcsec\n1,2\n',
  'x/km,y in Mm\n1000,2\n',
  'x [m],y [m]\n1e6,2e6\n',
  'x_Mm,y\n1,40\n',
  'x,y\narcsec,arcsec\n1,2\n',
  ecsv((name) => `# - {name: ${name}, unit: arcsec, datatype: float64}\n`),
  ecsv((name) => `# - name: ${name}\n#   unit: Mm\n#   datatype: float64\n`),
])('converts or refuses %j, and never takes it for pixels', (text) => {
  const path = write(text);
  expect(readPointTable(path, PIXEL).points).toEqual({ x: Float64Array.of(20), y: Float64Array.of(40) });
  expect(() => readPointTable(path, null)).toThrow(/not in pixels.*--scale/);
  expect(() => readPoints(path)).toThrow(/not in pixels/);
});

it.each(['X (µm),Y (µm)', 'x_mm,y_mm', 'x,y\n(inch),(inch)', 'x [deg],y [deg]'])(
  'cannot convert %s',
  (header) => {
    expect(() => readPointTable(write(`${header}\n1,2\n`), PIXEL)).toThrow(/Convert them to pixels/);
  },
);

it('moves a field on the Sun to the origin, and keeps its coordinates', () => {
  const { points, columns } = readPointTable(write('x_arcsec,y_arcsec\n-300,500\n-299,502\n'), PIXEL);
  expect(points).toEqual({ x: Float64Array.of(4, 24), y: Float64Array.of(4, 44) });
  expect(columns[0]).toEqual({ name: 'x_arcsec', cells: Float64Array.of(-300, -299) });
});

it.each([
  'x ["],y ["],frame,x [px],y [px]\n9,9,3,1,2\n',
  'frame,frame,x,y\n3,3,1,2\n',
  'frame,x,"peak\n(counts)",y\n3,1,7,2\n',
  'Frame (#),Centroid (x),Centroid (y)\n3,1,2\n',
  'x,T,y\n1,3,2\n',
  'y,area_km2,x,t [s],frame\n2,5,1,27,3\n',
  'name x y frame\nbp 1 2 3\n',
])('finds the columns of %j', (text) => expect(readPoints(write(text))).toEqual([{ x: 1, y: 2, frame: 3 }]));

it('refuses two columns of one name that differ, at the right line', () => {
  expect(() => readPoints(write('frame,frame,x,y,"a\nb"\n3,4,1,2,0\n'))).toThrow(
    /table.csv:3: two columns are named frame/,
  );
});

it('knows a table by its ending or its content', () => {
  const paths = [
    write('', 'Results.xls'),
    write('', 'a.ecsv'),
    write('x y\n1 2\n', 'a.pos'),
    write(hdu(), 'a.img'),
    at(''),
  ];
  expect(paths.map(isPointFile)).toEqual([true, true, true, false, false]);
});
