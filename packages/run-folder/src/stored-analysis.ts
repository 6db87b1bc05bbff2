// Analyzers over a stored run's tables.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Analysis, analyzersPlugin, type Results } from '@mbptrack/analysis';
import {
  configureAnalyzers,
  Registry,
  UNKNOWN_SAMPLING,
  type ConfiguredAnalyzer,
  type DetectionRow,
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

export function analyzeStored(
  run: StoredRun,
  analyzers: readonly ConfiguredAnalyzer[],
  accepts?: (detection: DetectionRow) => boolean,
): Results {
  const { width, height, scaleKm, cadenceS, columns } = run.record;
  const { detections, tracks, frames } = columns;
  const analysis = new Analysis(
    {
      ...{ width, height, kind: kindOf(run.record), columns: { detections, tracks, frames } },
      ...{ scaleKm: scaleKm?.value ?? null, cadenceS: cadenceS?.value ?? null },
    },
    analyzers,
    accepts,
  );
  for (const frame of tableFrames(frameTablesOf(run))) analysis.add(frame);
  return analysis.finish(run.table('tracks'), () => tableFrames(frameTablesOf(run)));
}

export function plotsOf(run: StoredRun): readonly Plot[] {
  const path = join(run.directory, PLOTS_FILE);
  const { files } = run.record;
  // The list is still empty while the run writes its report. In an older folder, the name may be the user's.
  if (existsSync(path) && (files.length === 0 || files.includes(PLOTS_FILE)))
    return readJson<Plot[]>(path, 'Delete it, and the built-in plots are made from the tables.');
  const { analyzers } = Registry.of([{ plugin: analyzersPlugin, path: null }]);
  return analyzeStored(run, configureAnalyzers({ plugins: [] }, analyzers, UNKNOWN_SAMPLING)).plots;
}
