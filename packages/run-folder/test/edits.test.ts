import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { readEdits, writeEdits } from '../src/edits.js';

const path = temporaryFolder()('edits.csv');
const read = (text: string) => (writeFileSync(path, text), readEdits(path));

test('edits are read as they were written, and none is an empty list', () => {
  const edits = [
    { action: 'remove-track', frame: 3, x: 1.234, y: -0.25 },
    { action: 'join', frame: 0, x: 1, y: 2, to: { frame: 4, x: 5.5, y: 6 } },
  ];
  writeEdits(path, edits);
  expect(readEdits(path)).toEqual(edits.map((edit, i) => ({ ...edit, line: i + 2 })));
  writeEdits(path, []);
  expect(readEdits(path)).toEqual([]);
});

test("a spreadsheet's dialect, comments, short rows and further columns are accepted", () => {
  expect(
    read(
      '\uFEFFAction;Frame;X;Y;To frame;To X;To Y;why\r\n# x\r\nRemove track;1;2,5;3\r\njoin;1;2;3;4;5,5;6;seeing\r\n',
    ),
  ).toEqual([
    { action: 'remove-track', frame: 1, x: 2.5, y: 3, line: 3 },
    { action: 'join', frame: 1, x: 2, y: 3, to: { frame: 4, x: 5.5, y: 6 }, line: 4 },
  ]);
});

test.each([
  ['action,frame,x,y\nadd,0,1,1\nremov,1,2,3\n', /:3: "remov" is no action. Did you mean "remove"/],
  ['action,frame,x,y\njoin,1,2,3\n', /:2: join needs to_frame/],
  ['action,frame,x,y,to_frame,to_x,to_y\nreviewed,1,2,3,,far,5\n', /:2: reviewed needs to_frame/],
  ['frame,x,y\n1,2,3\n', /has no column action/],
  ['action,x,y\nadd,2,3\n', /has no column frame/],
])('%j is refused', (text, message) => expect(() => read(text)).toThrow(message));
