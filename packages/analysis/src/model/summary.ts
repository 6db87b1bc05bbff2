import type * as sections from '../analyzers/sections.js';

export type * from '../analyzers/sections.js';

/** summary.json. A pipeline's own analyzers add sections under their ids. */
export interface Summary {
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  readonly counts: {
    readonly frames: number;
    readonly usableFrames: number;
    readonly detections: number;
    readonly filled: number;
    readonly tracks: number;
  };
  readonly abundance: sections.AbundanceSummary | null;
  readonly diameter: sections.DiameterSummary | null;
  readonly area: sections.AreaSummary | null;
  readonly speed: sections.SpeedSummary | null;
  readonly lifetime: sections.LifetimeSummary | null;
  readonly diffusion: sections.DiffusionSummary | null;
  readonly events: sections.EventsSummary;
  /** Absent from runs of release 0.1.0. */
  readonly links?: sections.LinkSummary | null;
  /** Sentences on what limits these figures in this run. */
  readonly notes: readonly string[];
}
