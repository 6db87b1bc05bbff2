import { useState } from 'preact/hooks';
import type { PageData } from '../src/page-data.js';
import type { Position } from './data/grid.js';
import type { RampName } from './viewer/layers.js';
import { gridView, wholeView, type View } from './viewer/view.js';

export interface Pick extends Position {
  readonly frame: number;
}

/** What stays as it is when the reader changes tabs. */
export interface SessionState {
  readonly view: View;
  /** The place among the shown frames. */
  readonly index: number;
  readonly ramp: RampName;
  readonly contrast: number;
  readonly picks: readonly Pick[];
}

export interface Session extends SessionState {
  readonly data: PageData;
  update(change: Partial<SessionState>): void;
}

export function useSession(data: PageData): Session {
  const [{ record, frames }] = data.runs;
  const grid = frames.find(({ image }) => image)?.image?.grid;
  const [state, setState] = useState<SessionState>({
    view: grid ? gridView(record, grid) : wholeView(record),
    index: Math.max(
      0,
      frames.findIndex(({ status }) => status === 'ok'),
    ),
    ramp: 'Grey',
    contrast: 1,
    picks: [],
  });
  return { ...state, data, update: (change) => setState((before) => ({ ...before, ...change })) };
}
