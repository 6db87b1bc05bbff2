import { join } from 'node:path';
import type { RunResult } from '@mbptrack/api';

export function significant(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Lines up all but the last cell of each row. */
export function columns(rows: readonly (readonly string[])[], indent = '  '): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => cell.padEnd(widthOf(column))).join('  ');
  return rows.map((row) => (indent + line(row)).trimEnd()).join('\n');
}

export function describeResult({ record, summary }: RunResult, out: string): string {
  const { counts, frameCount, pipeline, timings } = record;
  const figures = [
    ['objects a frame', summary.abundance?.perFrame, ''],
    ['density', summary.abundance?.densityPerMm2, 'per Mm²'],
    ['mean diameter', summary.diameter?.meanKm, 'km'],
    ['mean speed', summary.speed?.meanKmPerS, 'km/s'],
    ['mean lifetime', summary.lifetime?.meanS, 's'],
  ] as const;
  const rows = figures.flatMap(([label, estimate, unit]) => {
    if (!estimate) return [];
    return [
      [
        label,
        `${significant(estimate.value)}${estimate.error ? ` ± ${significant(estimate.error, 2)}` : ''} ${unit}`,
      ],
    ];
  });
  if (timings.reusedFrames > 0) rows.push(['frames done earlier', String(timings.reusedFrames)]);
  const report = record.files.includes('report.html') ? `; open ${join(out, 'report.html')}` : '';
  return [
    `${pipeline.name}: ${counted(counts.detections, 'detection')} in ${counted(counts.tracks, 'track')} over ` +
      `${counted(frameCount, 'frame')}, in ${timings.totalS.toFixed(1)} s`,
    ...(rows.length > 0 ? [columns(rows)] : []),
    `Results are in ${out}${report}`,
  ].join('\n');
}
