// Judges the figures of summary.json: the true tracks go through the same analyzers, and the two summaries are compared.
import type { Column, Point } from '@mbptrack/core';
import { Analysis } from '../analyze/analysis.js';
import { lifetime } from '../analyzers/lifetime.js';
import { speed } from '../analyzers/speed.js';
import type { Bias } from '../model/comparison.js';
import type { Estimate, Summary } from '../model/summary.js';
import type { ScoredRun } from './scored-run.js';

/** A true track that begins or ends this near the border has probably crossed it. */
const BORDER_PX = 3;
const TRACK_COLUMNS = ['particle', 'began', 'ended'].map((name): Column => ({
  name,
  type: 'text',
  help: '',
}));

/** Rows marked `ignore` count, since a point that is too faint to be scored still lives and moves. */
function summaryOfTruth(run: ScoredRun, truth: ReadonlyMap<number, readonly Point[]>): Summary {
  const { width, height, reported } = run;
  const { scaleKm = null, cadenceS = null } = reported?.summary ?? {};
  const analysis = new Analysis(
    {
      width,
      height,
      scaleKm,
      cadenceS,
      kind: 'intensity',
      columns: { detections: [], tracks: TRACK_COLUMNS, frames: [] },
    },
    [speed, lifetime].map((analyzer) => ({ id: analyzer.name, analyzer, params: {}, origin: null })),
  );
  const tracks = new Map<number | undefined, [particle: number, began: string, ended: string]>();
  for (const [frame, tick] of reported?.ticks() ?? []) {
    if (!truth.has(frame)) continue;
    const found = new Map(
      truth.get(frame)?.map(({ particle: name, x, y, steady }) => {
        const fate = Math.min(x, y, width - 1 - x, height - 1 - y) < BORDER_PX ? 'edge' : 'seen';
        const [particle, began] = tracks.get(name) ?? [tracks.size + 1, fate];
        tracks.set(name, [particle, began, fate]);
        return [particle, { particle, x, y, ...steady, polarity: 0 as const, filled: false, edge: false }];
      }),
    );
    const detections = [...found.values()].sort((a, b) => a.particle - b.particle);
    analysis.add({
      frame,
      tick,
      timeS: NaN,
      status: 'ok',
      validAreaPx: 1,
      detections,
      cells: [],
      frameRow: [],
    });
  }
  return analysis.finish({ name: 'tracks', columns: TRACK_COLUMNS, rows: () => tracks.values() }, () => [])
    .summary;
}

/** Holds only the figures that the truth can judge. One that the run's summary withholds is null. */
export function summaryBias(run: ScoredRun, truth: ReadonlyMap<number, readonly Point[]>): Partial<Bias> {
  if (!run.reported) return {};
  const [found, real] = [run.reported.summary, summaryOfTruth(run, truth)];
  const pairs: Record<string, (Estimate | null | undefined)[]> = {
    lifetime: [found.lifetime?.meanFrames, real.lifetime?.meanFrames],
    speed: [found.speed?.meanPxPerFrame, real.speed?.meanPxPerFrame],
    denoisedSpeed: [found.speed?.denoisedMeanPxPerFrame, real.speed?.meanPxPerFrame],
    denoisedRmsSpeed: [found.speed?.denoisedRmsPxPerFrame, real.speed?.rmsPxPerFrame],
  };
  return Object.fromEntries(
    Object.entries(pairs).flatMap(([key, [a, b]]) =>
      b?.value ? [[key, a ? a.value / b.value - 1 : null]] : [],
    ),
  );
}
