import type { RunData } from '../../src/page-data.js';
import { cached } from './cache.js';
import { loadDetections, type Detections } from './detections.js';
import { ask } from './server.js';
import { loadTable, type LoadedTable } from './table.js';

/** Tables that hold one track, and perhaps others. */
export interface LoadedTrack {
  readonly particle: number;
  readonly detections: Detections;
  /** Its rows among the detections. */
  readonly rows: readonly number[];
  readonly tracks: LoadedTable;
  readonly events: LoadedTable;
}

export async function loadTrack(run: RunData, particle: number): Promise<LoadedTrack> {
  const tables = run.served ? await ask(run, 'track', { particle }) : run.tables;
  const [detections, tracks, events] = await Promise.all([
    loadDetections(tables.detections),
    loadTable(tables.tracks),
    loadTable(tables.events),
  ]);
  return { particle, detections, rows: detections.rowsOfTrack(particle), tracks, events };
}

export const loadAllTracks = cached(async (run: RunData) =>
  loadTable(run.served ? await ask(run, 'tracks', {}) : run.tables.tracks),
);
