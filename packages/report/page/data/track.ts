import type { RunData } from '../../src/page-data.js';
import { loadDetections, type Detections } from './detections.js';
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

export async function loadTrack({ tables }: RunData, particle: number): Promise<LoadedTrack> {
  const [detections, tracks, events] = await Promise.all([
    loadDetections(tables.detections),
    loadTable(tables.tracks),
    loadTable(tables.events),
  ]);
  return { particle, detections, rows: detections.rowsOfTrack(particle), tracks, events };
}
