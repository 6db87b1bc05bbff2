// What stands in for the frames and their measurement when a job has only positions.
import type { Absent, Column, FrameSource, Measurer, PlanSpec } from '@mbptrack/core';

export interface Positions {
  /** The field's size was given, and not just made to hold the positions. */
  readonly hasField: boolean;
  readonly missingFrames: readonly number[];
}

/** A point nearer the edge than this, about its radius, would be cut. */
const EDGE_PX = 2;

const COLUMNS: readonly Column[] = [
  ...['x', 'y'].map((name): Column => ({ name, unit: 'pix', type: 'number', exact: true, help: 'As given' })),
  {
    name: 'edge',
    type: 'integer',
    help: `1 within ${EDGE_PX} px of the edge of a field whose size was given`,
  },
];

/** Measures no sizes or contrasts, since the objects' pixels only mark their places. */
export function positionMeasurer(
  { hasField }: Positions,
  { width, height, points }: PlanSpec,
): () => Measurer {
  const [table] = Object.values(points);
  const isNearEdge = (value: number, size: number): boolean => value < EDGE_PX || value > size - 1 - EDGE_PX;
  const measure: Measurer['measure'] = (objects) => {
    const rows = new Float64Array(COLUMNS.length * objects.length);
    objects.forEach((object, i) => {
      // An object is linked at its steady position, where the table has one.
      const given = table.at(object.values?.given_row ?? Infinity);
      const { x, y } = given?.steady?.x === object.x ? given : object;
      const at = COLUMNS.length * i;
      rows[at] = x;
      rows[at + 1] = y;
      rows[at + 2] = Number(hasField && (isNearEdge(x, width) || isNearEdge(y, height)));
    });
    return rows;
  };
  return () => ({ columns: COLUMNS, measure });
}

/** Its frames are left as the pool gives them, all zero, since no stage of such a job writes an image. */
export function positionSource({ hasField, missingFrames }: Positions): FrameSource {
  const missing = new Set(missingFrames);
  return {
    read: async (_source, _signal, frame): Promise<Absent | undefined> =>
      missing.has(frame) ? { status: 'blank', note: 'the table has no row in it' } : undefined,
    countValid: ({ size }) => (hasField ? size : NaN),
    describe: (frame) => `frame ${frame}`,
    close: () => undefined,
  };
}
