import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  judgeFrame,
  scoreAgainstImage,
  scoreAgainstPoints,
  type Restriction,
  type ScoredRun,
  type Score,
} from '@mbptrack/analysis';
import { UserError, type Point } from '@mbptrack/core';
import { openSeries, readPoints, SeriesReader } from '@mbptrack/formats';
import type { ReportedTruth } from '@mbptrack/report';
import { builtInRegistry } from '../host/plugins.js';

export interface Truth {
  readonly path: string;
  /** Null for a label image. */
  readonly points: readonly Point[] | null;
  /** Refuses data that this truth cannot be of, before they are run. */
  checkFits(run: Pick<ScoredRun, 'width' | 'height' | 'frames'>): void;
  score(run: ScoredRun, only?: Restriction): Promise<Score>;
  /** Frame by frame, for the report. */
  readonly judge: ReportedTruth;
}

function pointTruth(path: string): Truth {
  const points = readPoints(path);
  const checkFits: Truth['checkFits'] = ({ width, height, frames }) => {
    const inRun = points.filter(
      ({ frame = frames[0] }) => frame >= frames[0] && frame < frames[0] + frames.length,
    );
    if (inRun.some(({ x, y }) => x > -1 && y > -1 && x < width && y < height)) return;
    throw new UserError(
      `${path} has no point within frames ${frames[0]} to ${frames.at(-1)} and their ${width} × ${height} pixels. ` +
        'Give the truth of this series, in pixels, with frames counted from 0.',
    );
  };
  const judge: ReportedTruth = async (run, frame, labels) => {
    const content = points.filter((point) => (point.frame ?? run.record.firstFrame) === frame);
    return content.length > 0 ? judgeFrame(run, frame, labels, { content }) : null;
  };
  return {
    path,
    points,
    checkFits,
    judge,
    score: async (run, only) => scoreAgainstPoints(run, points, only),
  };
}

async function imageTruth(path: string): Promise<Truth> {
  const readers = [...builtInRegistry().readers.values()];
  const series = await openSeries([path], readers);
  const { width, height } = series;
  const frames = series.frames.map((_, frame) => frame);
  const checkFits: Truth['checkFits'] = (run) => {
    if (run.width === width && run.height === height && run.frames[0] < frames.length) return;
    throw new UserError(
      `${path} has ${frames.length} frames of ${width} × ${height} pixels, but the run has frames ` +
        `${run.frames[0]} to ${run.frames.at(-1)} of ${run.width} × ${run.height}. Give the truth of this series.`,
    );
  };
  const score: Truth['score'] = async (run, only) => {
    const reader = new SeriesReader(series, readers);
    const values = new Float32Array(width * height);
    const plane = (frame: number): Promise<Float32Array> => reader.read(frame, values).then(() => values);
    try {
      return await scoreAgainstImage(run, { width, height, frames, plane }, only);
    } finally {
      reader.close();
    }
  };
  const judge: ReportedTruth = async (run, frame, labels) => {
    if (frame >= frames.length) return null;
    const reader = new SeriesReader(series, readers);
    const data = new Float32Array(width * height);
    await reader.read(frame, data).finally(() => reader.close());
    return judgeFrame(run, frame, labels, { content: { width, height, data } });
  };
  return { path, points: null, checkFits, judge, score };
}

/** A CSV of points or tracks, a DS9 region file, or a label image: a cube, a folder or a glob. */
export async function openTruth(given: string): Promise<Truth> {
  const path = resolve(given);
  if (!existsSync(path) && !/[*?[{]/.test(given))
    throw new UserError(`The truth ${given} does not exist. Check the path.`);
  return /\.(csv|tsv|txt|dat|reg)$/i.test(path) ? pointTruth(path) : imageTruth(path);
}
