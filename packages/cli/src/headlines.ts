import { join } from 'node:path';
import type { RunResult, Summary } from '@mbptrack/api';
import { columns, counted, significant } from './text.js';

type Estimate = NonNullable<Summary['speed']>['meanPxPerFrame'];
type Reading = readonly [Estimate | null | undefined, unit: string];

const LINE_WIDTH = 100;

/** The first reading that has a value, so physical units come first. */
function row(label: string, ...readings: Reading[]): string[][] {
  const [estimate, unit] = readings.find(([it]) => it) ?? [];
  if (!estimate) return [];
  const error = estimate.error ? ` ± ${significant(estimate.error, 2)}` : '';
  return [[label, `${significant(estimate.value)}${error} ${unit}`]];
}

function bullet(note: string): string {
  const lines = note.match(new RegExp(`\\S.{0,${LINE_WIDTH - 5}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return `  - ${lines.join('\n    ')}`;
}

/** The main figures, and the notes that limit them. */
export function describeFigures(summary: Summary, more: readonly string[][] = []): string[] {
  const { abundance, diameter, fwhm, speed, lifetime, diffusion, notes } = summary;
  const denoised = row(
    'rms speed',
    [speed?.denoisedRmsKmPerS, 'km/s, less centroid noise'],
    [speed?.denoisedRmsPxPerFrame, 'px a frame, less centroid noise'],
  );
  const noisy = row(
    'mean speed',
    [speed?.meanKmPerS, 'km/s, centroid noise included'],
    [speed?.meanPxPerFrame, 'px a frame, centroid noise included'],
  );
  const rows = [
    ...row('objects a frame', [abundance?.perFrame, '']),
    ...row('density', [abundance?.densityPerMm2, 'per Mm²']),
    ...row('mean diameter', [diameter?.meanKm, 'km']),
    ...row('mean FWHM', [fwhm?.meanKm, 'km']),
    ...(denoised.length > 0 ? denoised : noisy),
    ...row('diffusion index', [diffusion?.fit?.index, '']),
    ...row('mean lifetime', [lifetime?.meanS, 's'], [lifetime?.meanFrames, 'frames']),
    ...more,
  ];
  return [
    ...(rows.length > 0 ? [columns(rows)] : []),
    ...(notes.length > 0 ? ['Notes:', ...notes.map(bullet)] : []),
  ];
}

export function describeResult({ record, summary }: RunResult, out: string): string {
  const { counts, frameCount, pipeline, timings } = record;
  const reused = timings.reusedFrames > 0 ? [['frames done earlier', String(timings.reusedFrames)]] : [];
  const report = record.files.includes('report.html') ? `; open ${join(out, 'report.html')}` : '';
  return [
    `${pipeline.name}: ${counted(counts.detections, 'detection')} in ${counted(counts.tracks, 'track')} over ` +
      `${counted(frameCount, 'frame')}, in ${timings.totalS.toFixed(1)} s`,
    ...describeFigures(summary, reused),
    `Results are in ${out}${report}`,
  ].join('\n');
}
