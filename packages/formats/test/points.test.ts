import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { decodeText, readPoints, readPointTable } from '../src/index.js';
import { save } from './support.js';
import { codesOf } from '../../../test/support/notices.js';

const at = temporaryFolder();
const points = (content) => readPoints(save(at('points.csv'), content));
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('decodeText', () => {
  const text = 'name: Å\nstages: {}\n';

  it.each([
    ['a BOM', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16LE', utf16(`\uFEFF${text}`)],
    ['UTF-16BE', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16LE without a BOM', utf16(text)],
    ['UTF-16BE without a BOM', utf16(text).swap16()],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes, 'p.yaml')).toBe(text));

  it('lets a code page pass in comments only', () => {
    expect(decodeText(Buffer.from('a: 1 # Å\n', 'latin1'), 'p.yaml')).toMatch(/^a: 1 #/);
    expect(() => decodeText(Buffer.from('a: 1\nb: Å\n', 'latin1'), 'p.yaml')).toThrow(/p.yaml:2.*UTF-8/);
    expect(() => decodeText(Buffer.from('PK\x03\x04'), 'p.xlsx')).toThrow(/workbook/);
  });
});

describe('tables of points', () => {
  it.each([
    'frame,x,y\n0,1.5,2\n3,1040.25,6\n',
    'Frame;X;Y\r\n0;1,5;2\r\n3;1.040,25;6',
    'sep=;\nframe;x;y\n0;1.5;2\n3;1040.25;6\n',
    'x and y of my points, by eye\n\n"frame","x (px)", y_px ,note\n0,"1,5",2,"a,\nb"\n,,,\n\n3.0,"1,040.25",6,\n',
    '\tframe\tx\ty\n0\t0\t1,5\t2\n1\t3\t1040,25\t6\n',
    '# frame x y\n0.0e+00  1.5 2\n# more\n 3 1.04025e3 6\n',
    'frame,x,y\n0,1.5,2\nframe,x,y\n3,1040.25,6\n',
  ])('reads %j', (text) => {
    const expected = [
      { frame: 0, x: 1.5, y: 2 },
      { frame: 3, x: 1040.25, y: 6 },
    ];
    expect(points(text)).toEqual(expected);
    expect(points(utf16(`\uFEFF${text}`))).toEqual(expected);
  });

  it('reads bare pairs, a header alone, and the columns of truth and of a run', () => {
    expect(points('1,2\n3,4\n')).toEqual([
      { x: 1, y: 2 },
      { x: 3, y: 4 },
    ]);
    expect(points('x,y\n')).toEqual([]);
    expect(
      points('frame,particle,x,y,x_km,area_km2,area_px,ignore\n0,7,1,2,50,,9,TRUE\n1,7,1,2,50,,,0\n'),
    ).toEqual([
      { frame: 0, particle: 7, x: 1, y: 2, area: 9, ignore: true },
      { frame: 1, particle: 7, x: 1, y: 2, ignore: false },
    ]);
  });

  it.each([
    ['', /is empty/],
    ['x (arcsec),y (arcsec)\n1,2\n', /gives its positions in arcsec, not in pixels/],
    ['x,y\n1,2\n1,5,2,5\n', /points.csv:3: this row has 4 cells.*decimal commas/],
    ['x,y,note\n1,5,2\n1,2\n3,\n', /points.csv:4: y has no value/],
    ['x,y\n#DIV/0!,2\n', /x is "#DIV\/0!"/],
    ['x,y\n0x10,2\n', /points.csv:2: x is "0x10"/],
    ['x,y\n"1,234",2\n', /not plainly a number/],
    ['frame,x,y\n0.5,1,2\n', /whole number/],
    ['x,y,X\n1,2,3\n', /two columns are named x/],
    ['x,y\n"1,2\n', /quotation mark/],
  ])('refuses %j', (text, message) => expect(() => points(text)).toThrow(message));
});

describe('plain rows among others', () => {
  const text =
    'frame,x,y,peak,note,code,\r\n0,1.5,2,1e3,1.50,1,\r\n# a comment,1,2,3,4,5,\r\n' +
    '1,0.12345678901234567,-2,nan,"a\nb",007,\r\nTotal,1,2,3,4,5,\r\n02, 3,4," 5,5"';

  it('give the same points, with their lines, and columns of numbers or of text as written', () => {
    const { points: fields, columns, lines } = readPointTable(save(at('mixed.csv'), text));
    expect(fields).toEqual({
      frame: Float64Array.of(0, 1, 2),
      x: Float64Array.of(1.5, Number('0.12345678901234567'), 3),
      y: Float64Array.of(2, -2, 4),
    });
    expect(columns).toEqual([
      { name: 'peak', cells: Float64Array.of(1000, NaN, 5.5) },
      { name: 'note', cells: ['1.50', 'a\nb', ''] },
      { name: 'code', cells: ['1', '007', ''] },
    ]);
    expect(Array.from(lines)).toEqual([2, 4, 7]);
  });

  it.each([
    ['-1,1,2,a', /:3: frame is "-1"/],
    ['1,1e999,2,a', /:3: x is "1e999"/],
    ['1,1,2,"a"b', /:3: a quotation mark/],
    ['1,1,2,\xe5', /:3: this line has characters that are not UTF-8/],
  ])('do not let %j through', (row, message) => {
    const path = save(at('faulty.csv'), Buffer.from(`frame,x,y,note\n0,1,2,a\n${row}\n`, 'latin1'));
    expect(() => readPointTable(path)).toThrow(message);
  });

  it('keep the order of keys, on which the hashes of recorded runs depend', () => {
    expect(JSON.stringify(points('AREA,TRACK_ID,FRAME,POSITION_Y,POSITION_X\n9,4,0,2,1\n9,,0,4,3\n'))).toBe(
      '[{"x":1,"y":2,"frame":0,"particle":4,"area":9},{"x":3,"y":4,"frame":0,"area":9,"particle":5}]',
    );
  });
});

describe("other tools' tables", () => {
  const read = (text) => {
    const warnings = [];
    const found = readPoints(save(at('points.csv'), text), undefined, (message) => warnings.push(message));
    return { found, warning: codesOf(warnings).join() };
  };
  const expected = [
    { frame: 1, x: 5, y: 2 },
    { frame: 2, x: 7, y: 6 },
  ];
  const trackMate = (unit) =>
    'LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n' +
    'Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame\n'.repeat(2) +
    `,,,(quality),(${unit}),(${unit}),(${unit}),(sec),\nID8,8,4,1.5,5,2,0,9,1\nID9,9,,1.5,7,6,0,18,2\n`;

  it.each(
    Object.entries({
      "ImageJ's slices": ' ,Area,Mean,X,Y,Slice\n1,0,9,5,2,2\n2,0,9,7,6,3\n',
      "ImageJ's frames": ' \tX\tY\tFrame\n1\t5\t2\t2\n2\t7\t6\t3\n',
      "ImageJ's summary": ' ,Label,X,Y,Slice\n1,a,5,2,2\n2,a,7,6,3\n3,Mean,6,4,2.5\n4,Max,7,6,3\n',
      "a spreadsheet's total": 'id,frame,x,y\na,1,5,2\nb,2,7,6\nTotal,3,12,8\n',
      'a hyperstack': ' ,X,Y,Ch,Slice,Frame\n1,5,2,1,1,2\n2,7,6,1,1,3\n',
      'a hyperstack with time in its slices': ' ,X,Y,Slice,Frame\n1,5,2,2,1\n2,7,6,3,1\n',
      "ImageJ's centres of mass": ' ,XM,YM,Slice\n1,5.5,2.5,2\n2,7.5,6.5,3\n',
      "napari's points": 'index,axis-0,axis-1,axis-2\n0.0,1.0,2,5\n1.0,1.9999,6,7\n',
      "napari's points in four axes": 'index,axis-0,axis-1,axis-2,axis-3\n0,0,1,2,5\n1,0,2,6,7\n',
      'our own names beside a slice': 'frame,X,Y,Slice\n1,5,2,9\n2,7,6,9\n',
      edits: 'Action,Frame,X,Y\nadd,1,5,2\nadd,2,7,6\n',
    }),
  )('reads %s', (_, text) => expect(read(text)).toEqual({ found: expected, warning: '' }));

  it('says so where only the name Frame speaks for counting from 1', () => {
    expect(read('Frame,X,Y\n2,5,2\n3,7,6\n')).toEqual({
      found: expected,
      warning: 'frames-counted-from-one',
    });
  });

  it('takes the centroids of regions from the corner of the pixel', () => {
    expect(read(' ,Area,X,Y\n1,9,5.5,2.5\n').found).toEqual([{ x: 5, y: 2, area: 9 }]);
  });

  it('reads tracks, and makes a lone spot a track of its own', () => {
    const tracked = expected.map((point, i) => ({ ...point, particle: 4 + i }));
    expect(read(trackMate('pixel')).found).toEqual(tracked);
    expect(read('track_id,t,y,x\n4,1.0,2,5\n5,2.0,6,7\n').found).toEqual(tracked);
    expect(read('index,axis-0,axis-1\n0,2,5\n').found).toEqual([{ x: 5, y: 2 }]);
  });

  it.each([
    [trackMate('micron'), /points.csv gives its positions in micron/],
    ['id,t,y,x\n1,0,2,5\n1,9,2,5\n1,18,2,5\n', /column t looks like times/],
    ['index,shape-type,vertex-index,axis-0,axis-1\n0,polygon,0,1,1\n', /no header line with columns x and y/],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));
});

describe('DS9 regions', () => {
  it('counts from 1', () => {
    const text =
      '# Region file format: DS9 version 4.1\nglobal color=green font="a 10; b"\nimage\ncircle(11,21.5,3) # text={a;b}\npoint(1,1) # point=x\n';
    expect(points(text)).toEqual([
      { x: 10, y: 20.5 },
      { x: 0, y: 0 },
    ]);
    expect(points('physical; box 5 6 2 2 0; circle point 7 8')).toEqual([
      { x: 4, y: 5 },
      { x: 6, y: 7 },
    ]);
  });

  it.each([
    ['fk5\ncircle(10.5,20.1,3")', /:2: the regions are in fk5.*"image"/],
    ['image\npolygon(1,1,2,2,3,1)', /marks no point/],
    ['circle(10:00:00,20:00:00,3")', /no centre in pixels/],
  ])('refuses %j', (text, message) => expect(() => points(text)).toThrow(message));
});
