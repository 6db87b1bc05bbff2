// Analyzers over a stored run's tables.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Analysis, analyzersPlugin, type Results, type Selection } from '@mbptrack/analysis';
import {
  configureAnalyzers,
  Registry,
  revisionCaption,
  UNKNOWN_SAMPLING,
  type Cell,
  type ConfiguredAnalyzer,
  type InputKind,
  type Plot,
  type RunRecord,
  type StoredRun,
} from '@mbptrack/core';
import { readJson } from './json-file.js';
import { frameTablesOf, tableFrames } from './table-frames.js';

export const PLOTS_FILE = 'plots.json';

/** Of the image that the objects were measured on, which may be a channel. Only intensity has contrasts. */
export function kindOf({ columns, inputs }: RunRecord): InputKind {
  if (columns.detections.some(({ name }) => name === 'peak_contrast')) return 'intensity';
  return (inputs.find(({ kind }) => kind === 'magnetogram' || kind === 'dopplergram')?.kind ??
    'intensity') as InputKind;
}

/** Ends each caption with how the run was revised and selected, so that an exported plot keeps that. */
function withOrigin(plots: readonly Plot[], record: RunRecord, selection?: Selection): Plot[] {
  const selected = selection && `Only detections with ${selection.expression} are selected.`;
  const origin = [selected, revisionCaption(record)].filter(Boolean);
  return plots.map((plot) =>
    origin.length > 0 ? { ...plot, caption: [plot.caption, ...origin].join(' ').trim() } : plot,
  );
}

export class StoredAnalysis {
  private readonly analysis: Analysis;

  constructor(
    private readonly run: StoredRun,
    analyzers: readonly ConfiguredAnalyzer[],
    private readonly selection?: Selection,
  ) {
    const { width, height, scaleKm, cadenceS } = run.record;
    const { detections, tracks, frames } = run.record.columns;
    const setting = {
      width,
      height,
      kind: kindOf(run.record),
      columns: { detections, tracks, frames },
      scaleKm: scaleKm?.value ?? null,
      cadenceS: cadenceS?.value ?? null,
    };
    this.analysis = new Analysis(setting, analyzers, selection);
  }

  /** Takes the analyzers through the frames, and gives each one's selected rows of detections.csv. */
  *frames(): Generator<(readonly Cell[])[]> {
    for (const frame of tableFrames(frameTablesOf(this.run))) {
      const selected = new Set(this.analysis.add(frame).particle);
      yield frame.rows.filter((_, i) => selected.has(frame.detections[i].particle));
    }
  }

  finish(): Results {
    const results = this.analysis.finish(this.run.table('tracks'), () =>
      tableFrames(frameTablesOf(this.run)),
    );
    return { ...results, plots: withOrigin(results.plots, this.run.record, this.selection) };
  }
}

export function plotsOf(run: StoredRun): readonly Plot[] {
  const path = join(run.directory, PLOTS_FILE);
  const { files } = run.record;
  // The list is still empty while the run writes its report. In an older folder, the name may be the user's.
  if (existsSync(path) && (files.length === 0 || files.includes(PLOTS_FILE)))
    return withOrigin(
      readJson<Plot[]>(path, 'Delete it, and the built-in plots are made from the tables.'),
      run.record,
    );
  const { analyzers } = Registry.of([{ plugin: analyzersPlugin, path: null }]);
  const analysis = new StoredAnalysis(run, configureAnalyzers({ plugins: [] }, analyzers, UNKNOWN_SAMPLING));
  for (const frames = analysis.frames(); !frames.next().done;);
  return analysis.finish().plots;
}
