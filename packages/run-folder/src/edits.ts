// edits.csv: corrections to a run, which name their objects by position and so fit a rerun too.
import { suggest, UserError, type Cell, type Edit, type Spot } from '@mbptrack/core';
import { readPointTable } from '@mbptrack/formats';
import { writeWhole } from './whole-file.js';

/** For each action, what its second position is, if it has one. */
const SECOND_POSITION: Readonly<Record<Edit['action'], string | null>> = {
  add: null,
  'add-track': null,
  remove: null,
  'remove-track': null,
  cut: null,
  join: 'an object of the other track',
  swap: 'an object of the other track',
  split: 'the second peak within the outline',
  merge: 'the other object',
  reviewed: 'the last frame and the opposite corner',
};
const ACTIONS = Object.keys(SECOND_POSITION);

const isSpot = (spot: Spot | undefined): spot is Spot =>
  !!spot && Number.isInteger(spot.frame) && spot.frame >= 0 && [spot.x, spot.y].every(Number.isFinite);

function checkEdit(edit: Edit, where: string): Edit {
  const { action, frame, x, y, to } = edit ?? {};
  if (!ACTIONS.includes(action))
    throw new UserError(
      `${where}: "${String(action).slice(0, 40)}" is no action. ${suggest(String(action), ACTIONS)}`,
    );
  if (!isSpot(edit))
    throw new UserError(
      `${where}: ${action} needs a frame, counted from 0, and x and y in pixels. Fill them in.`,
    );
  const meaning = SECOND_POSITION[action];
  if (meaning === null) return { action, frame, x, y };
  if (isSpot(to)) return { action, frame, x, y, to: { frame: to.frame, x: to.x, y: to.y } };
  throw new UserError(`${where}: ${action} needs to_frame, to_x and to_y, as numbers. Give ${meaning}.`);
}

/** Returns copies that hold nothing else. */
export function checkEdits(edits: readonly Edit[]): Edit[] {
  return edits.map((edit, i) => checkEdit(edit, `Edit ${i + 1}`));
}

/** Each edit comes with its line in the file. */
export function readEdits(path: string): (Edit & { readonly line: number })[] {
  const { points, columns, lines } = readPointTable(path);
  const [actions, ...to] = ['action', 'toframe', 'tox', 'toy'].map(
    (wanted) => columns.find(({ name }) => name.toLowerCase().replace(/[^a-z]/g, '') === wanted)?.cells,
  );
  return Array.from(points.x, (x, row) => {
    const [frame, y] = [points.frame?.[row], points.y[row]];
    if (!actions || frame === undefined) {
      throw new UserError(
        `${path} has no column ${actions ? 'frame' : 'action'}. Begin it with the line action,frame,x,y,to_frame,to_x,to_y.`,
      );
    }
    const action = String(actions[row] || '')
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/, '-') as Edit['action'];
    const [toFrame, toX, toY] = to.map((cells) => numberIn(cells?.[row]));
    const edit = { action, frame, x, y, to: { frame: toFrame, x: toX, y: toY } };
    return { ...checkEdit(edit, `${path}:${lines[row]}`), line: lines[row] };
  });
}

function numberIn(cell: Cell | undefined): number {
  return String(cell).trim() === '' ? NaN : Number(cell);
}

/** Replaces the file in one step, and returns when it is on disk. */
export function writeEdits(path: string, edits: readonly Edit[]): void {
  const rows = checkEdits(edits).map(({ action, frame, x, y, to }) =>
    [action, frame, x, y, to?.frame, to?.x, to?.y].join(),
  );
  writeWhole(path, ['action,frame,x,y,to_frame,to_x,to_y', ...rows, ''].join('\n'));
}

export function describeEdit({ action, to, ...from }: Edit): string {
  const at = ({ frame, x, y }: Spot): string =>
    `(${Number(x.toFixed(2))}, ${Number(y.toFixed(2))}) in frame ${frame}`;
  return `${action} at ${at(from)}${to ? ` to ${at(to)}` : ''}`;
}
