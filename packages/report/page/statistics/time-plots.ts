import { dot, line, ruleX, type Markish, type ScaleOptions } from '@observablehq/plot';
import type { ShownFrame } from '../../src/page-data.js';
import type { LoadedColumn, LoadedTable } from '../data/table.js';
import type { LoadedTrack } from '../data/track.js';
import { DATA, FAINT, FIT, notes, seriesColour, type Chart } from '../figures/chart.js';
import { labelOf } from '../format.js';

interface TimeAxis {
  readonly values: ArrayLike<number>;
  readonly scale: ScaleOptions;
  readonly cursor: Markish;
}

/** Seconds where the data tell them, and else frames. */
function timeAxis(table: LoadedTable, now?: ShownFrame): TimeAxis {
  const times = table.column('time_s');
  return {
    values: times?.values ?? table.values('frame'),
    scale: times
      ? { label: 'Time (s)' }
      : { label: 'Frame', tickFormat: (at) => (Number.isInteger(at) ? `${at}` : '') },
    cursor: now && ruleX([times ? now.timeS : now.frame], { stroke: FIT, clip: true }),
  };
}

function extent(values: readonly number[]): [number, number] {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [0, 1];
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}

/** A column of frames.csv, for each run that has it. */
export function againstTime(
  runs: readonly { readonly name: string; readonly table: LoadedTable }[],
  name: string,
  now?: ShownFrame,
): Chart {
  const { scale, cursor } = timeAxis(runs[0].table, now);
  const column = runs.map(({ table }) => table.column(name)).find(Boolean);
  const series = runs.map(({ table }) => {
    const { values } = timeAxis(table);
    return Array.from(table.values(name), (value, row): [number, number] => [values[row], value]);
  });
  const [low, high] = extent(series.flat().map(([, value]) => value));
  const [from, to] = [name === 'objects' ? 0 : low - 0.1 * (high - low), high];
  const headroom = runs.length > 1 ? 0.12 * runs.length : 0.15;
  return {
    x: scale,
    y: { label: column ? labelOf(column) : name, domain: [from, to + (headroom * (to - from) || 1)] },
    marks: [
      series.map((points, i) => line(points, { stroke: seriesColour(i), strokeWidth: 1.6 })),
      cursor,
      runs.length > 1 ? notes(runs.map((run, i) => [run.name, seriesColour(i)])) : null,
    ],
  };
}

/** One column along one track. The line joins only points that were seen in consecutive frames. */
export function lightCurve({ detections, rows }: LoadedTrack, column: LoadedColumn, now: ShownFrame): Chart {
  const { table, filled, frame } = detections;
  const seen = rows.filter((row) => filled[row] !== 1);
  const { values, scale, cursor } = timeAxis(table, now);
  const position = { x: (row: number) => values[row], y: (row: number) => column.values[row] };
  return {
    x: { ...scale, inset: 8, domain: extent(rows.map(position.x)) },
    y: { label: labelOf(column), inset: 8 },
    marks: [
      cursor,
      line(seen, { ...position, z: (row: number, i: number) => frame[row] - i, stroke: FAINT }),
      dot(seen, { ...position, r: rows.length > 100 ? 1.2 : 2.5, fill: DATA }),
      dot(
        rows.filter((row) => filled[row] === 1),
        { ...position, r: 2.5, fill: 'white', stroke: DATA, strokeWidth: 1 },
      ),
    ],
  };
}
