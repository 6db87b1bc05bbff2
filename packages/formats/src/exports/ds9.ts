import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineWriter, type Table } from '@mbptrack/core';
import { equivalentDiameter } from '@mbptrack/kernels';

const HEADER = '# Region file format: DS9 version 4.1\nglobal color=green width=1\nimage\n';

const columnIndex = (table: Table, name: string): number =>
  table.columns.findIndex((column) => column.name === name);
const short = (value: number): number => Math.round(value * 1e4) / 1e4;

/** The regions of each frame that has any. The rows ascend in frame. */
function* regionsByFrame(detections: Table): Generator<[number, string]> {
  const indices = ['frame', 'particle', 'x', 'y', 'area_px'].map((name) => columnIndex(detections, name));
  let current: [number, string] | undefined;
  for (const row of detections.rows()) {
    const [frame, particle, x, y, area] = indices.map((index) => row[index] as number);
    if (current?.[0] !== frame) {
      if (current) yield current;
      current = [frame, ''];
    }
    // DS9 counts pixels from 1.
    const centre = `${short(x + 1)},${short(y + 1)}`;
    const shape = area > 0 ? `circle(${centre},${short(equivalentDiameter(area) / 2)})` : `point(${centre})`;
    current[1] += `${shape} # text={${particle}} tag={frame ${frame}} tag={particle ${particle}}\n`;
  }
  if (current) yield current;
}

export const ds9Writer = defineWriter({
  name: 'ds9',
  summary: 'A DS9 region file for each frame, with a circle of equal area for each object',
  write({ directory, tables }) {
    const [detections, frames] = ['detections', 'frames'].map((name) =>
      tables.find((table) => table.name === name),
    );
    mkdirSync(join(directory, 'regions'), { recursive: true });
    const written = new Set<number>();
    const save = (frame: number, regions: string): void => {
      if (written.has(frame)) return;
      writeFileSync(
        join(directory, 'regions', `frame_${String(frame).padStart(5, '0')}.reg`),
        HEADER + regions,
      );
      written.add(frame);
    };
    if (detections) for (const [frame, regions] of regionsByFrame(detections)) save(frame, regions);
    if (frames) for (const row of frames.rows()) save(row[columnIndex(frames, 'frame')] as number, '');
  },
});
