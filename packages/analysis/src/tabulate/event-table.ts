import type { Column, Table } from '@mbptrack/core';
import { BEGINNINGS, ENDINGS, eventOf } from './fate.js';
import type { Timeline } from './timeline.js';
import type { TrackRecords } from './track-records.js';

// prettier-ignore
const COLUMNS: readonly Column[] = [
  { name: 'frame', type: 'integer', help: 'The first frame of a track that begins, the last of one that ends' },
  { name: 'time_s', unit: 's', type: 'number', decimals: 3, help: 'Time of that frame' },
  { name: 'type', type: 'text', help: 'birth, split or emergence begins the track; death, merge or cancellation ends it' },
  { name: 'particle', type: 'integer', help: 'The track that begins or ends' },
  { name: 'other', type: 'integer', help: 'The track that it split from, merged into, emerged with or cancelled against' },
  { name: 'x', unit: 'pix', type: 'number', decimals: 3, help: "The track's x in that frame" },
  { name: 'y', unit: 'pix', type: 'number', decimals: 3, help: "The track's y in that frame" },
];

/** The events by frame, then particle, with a beginning before an ending. */
export function eventTable(records: TrackRecords, { frames, timesS }: Timeline): Table & { count: number } {
  // One number for each event sorts in place, however many there are.
  const stride = 2 * records.end;
  const keys = new Float64Array(stride);
  let count = 0;
  for (const p of records.particles()) {
    if (eventOf(BEGINNINGS, records.beginning[p])) keys[count++] = records.first[p] * stride + 2 * p;
    if (eventOf(ENDINGS, records.ending[p])) keys[count++] = records.last[p] * stride + 2 * p + 1;
  }
  const sorted = keys.subarray(0, count).sort();
  return {
    name: 'events',
    columns: COLUMNS,
    count,
    *rows() {
      for (const key of sorted) {
        const at = Math.floor(key / stride);
        const p = Math.floor((key % stride) / 2);
        const [type, other, x, y] =
          key % 2 === 0
            ? [BEGINNINGS[records.beginning[p]], records.beganWith[p], records.startX[p], records.startY[p]]
            : [ENDINGS[records.ending[p]], records.endedWith[p], records.x[p], records.y[p]];
        yield [frames[at], timesS[at], type, p, other || NaN, x, y];
      }
    },
  };
}
