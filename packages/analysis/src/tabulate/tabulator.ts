import type { Column, FrameResult, InputKind, Table } from '@mbptrack/core';
import type { Summary } from '../model/summary.js';
import { Displacements } from '../statistics/displacements.js';
import type { Units } from '../statistics/estimate.js';
import { patchOf } from '../statistics/patches.js';
import { Sizes } from '../statistics/sizes.js';
import { summarise } from '../statistics/summary.js';
import { eventTable } from './event-table.js';
import { segmentsOf, settleFates, type Timeline } from './timeline.js';
import { trackMeasures, type TrackMeasure } from './track-measures.js';
import { TrackRecords } from './track-records.js';
import { trackTable } from './track-table.js';
import { reachFor, Transitions } from './transitions.js';

export interface TabulatorSetup {
  /** Of the stored frame. */
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  /** Of the main input. Signed kinds get a polarity column, and magnetograms emergence and cancellation. */
  readonly kind: InputKind;
  readonly detectionColumns: readonly Column[];
}

export interface Tabulation {
  readonly tracks: Table;
  readonly events: Table;
  readonly summary: Summary;
  readonly trackCount: number;
  readonly eventCount: number;
}

/** Turns a run's frames into tracks.csv, events.csv and summary.json. It keeps totals per track, not rows. */
export class Tabulator {
  private readonly timeline: Timeline = { frames: [], ticks: [], timesS: [] };
  private readonly records = new TrackRecords(this.timeline.ticks);
  private readonly sizes = new Sizes();
  private readonly displacements = new Displacements();
  private readonly measures: readonly TrackMeasure[];
  private readonly transitions: Transitions;
  private readonly fluxIndex: number;
  private frames = 0;
  private validAreaPx = 0;

  constructor(private readonly setup: TabulatorSetup) {
    const { records } = this;
    this.measures = trackMeasures(setup.detectionColumns);
    this.fluxIndex = setup.detectionColumns.findIndex(({ name }) => name === 'flux_Mx' || name === 'flux');
    this.transitions = new Transitions(
      setup,
      reachFor(setup.scaleKm, setup.kind === 'magnetogram'),
      ({ particle }, fate, other) => {
        records.beginning[particle] = fate;
        records.beganWith[particle] = other;
      },
      ({ particle }, fate, other) => {
        records.ending[particle] = fate;
        records.endedWith[particle] = other;
      },
    );
  }

  /** `rows` are those of detections.csv, parallel to the frame's detections. They are not kept. */
  add(frame: FrameResult, rows: readonly ArrayLike<number>[]): void {
    const { records, timeline, measures } = this;
    const { detections, tick } = frame;
    this.frames++;
    if (frame.status !== 'ok' && detections.length === 0) return;
    const index = timeline.frames.push(frame.frame) - 1;
    timeline.ticks.push(tick);
    timeline.timesS.push(frame.timeS);
    this.validAreaPx += frame.validAreaPx;
    records.reserve(detections.at(-1)?.particle ?? 0);
    for (const measure of measures) measure.reserve(records.capacity);

    const amounts = new Float64Array(detections.length);
    const isNew = new Uint8Array(detections.length);
    detections.forEach((detection, i) => {
      const { particle, pixels } = detection;
      if (records.rows[particle] === 0) {
        isNew[i] = 1;
        records.patch[particle] = patchOf(detection.x, detection.y, this.setup.scaleKm);
      }
      records.add(detection, index);
      const flux = this.fluxIndex < 0 ? NaN : Math.abs(rows[i][this.fluxIndex]);
      amounts[i] = Number.isNaN(flux) ? pixels.length : flux;
      if (detection.filled) return;
      for (const measure of measures) measure.add(particle, rows[i]);
      if (!detection.edge) this.sizes.add(records.patch[particle], pixels.length);
    });
    this.transitions.add(detections, amounts, isNew);
    this.displacements.add(tick, detections, records.patch);
  }

  finish(): Tabulation {
    const { records, timeline, measures, sizes, displacements, frames, validAreaPx } = this;
    const { scaleKm, cadenceS, kind } = this.setup;
    const units: Units = { km: scaleKm ?? NaN, seconds: cadenceS ?? NaN };
    const segments = segmentsOf(timeline, records);
    settleFates(records, segments);
    const events = eventTable(records, timeline);
    const run = { records, ticks: timeline.ticks, segments, frames, validAreaPx, units };
    const summary = summarise(run, { sizes, displacements, bipoles: kind === 'magnetogram' });
    return {
      tracks: trackTable(records, timeline, { units, measures, signed: kind !== 'intensity' }),
      events,
      summary,
      trackCount: summary.counts.tracks,
      eventCount: events.count,
    };
  }
}
