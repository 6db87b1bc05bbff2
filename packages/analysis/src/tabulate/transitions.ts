import type { Detection } from '@mbptrack/core';
import { MaskIndex } from '@mbptrack/kernels';
import { Fate } from './fate.js';

export interface Reach {
  /** How far a fragment may lie from its parent's last outline, in px. */
  readonly contactPx: number;
  /** How far apart the two halves of a bipole may lie; undefined when the data are not magnetograms. */
  readonly bipolePx: number | undefined;
}

/** Both reaches are physical, within limits that keep them above a pixel and cheap to search. */
export function reachFor(scaleKm: number | null, bipoles: boolean): Reach {
  const pixels = (km: number, least: number, most: number): number =>
    Math.min(most, Math.max(least, Math.round(km / (scaleKm ?? 50))));
  return { contactPx: pixels(100, 2, 8), bipolePx: bipoles ? pixels(400, 3, 16) : undefined };
}

export type FateListener = (detection: Detection, fate: number, otherParticle: number) => void;

interface Snapshot {
  readonly detections: readonly Detection[];
  /** Each detection's unsigned flux, or else its area. */
  readonly amounts: Float64Array;
  readonly index: MaskIndex;
}

/** One of two successive frames. All its arrays are parallel to its detections. */
interface Side extends Snapshot {
  /** The place of the same track in the other frame, or −1. */
  readonly same: Int32Array;
  /** 1 for a track that begins here (in the later frame) or stops here (in the earlier). */
  readonly loose: Uint8Array;
  /** For a loose one, the place of the object in the other frame that it has most contact with, or −1. */
  readonly partner: Int32Array;
  /** How many loose objects of the other frame have this one as their partner. */
  readonly claims: Int32Array;
}

/** A surviving partner must gain or lose this share of the flux that appears or vanishes beside it. */
const FLUX_BALANCE = 0.5;

function sideOf(snapshot: Snapshot): Side {
  const count = snapshot.detections.length;
  return {
    detections: snapshot.detections,
    amounts: snapshot.amounts,
    index: snapshot.index,
    same: new Int32Array(count).fill(-1),
    loose: new Uint8Array(count),
    partner: new Int32Array(count).fill(-1),
    claims: new Int32Array(count),
  };
}

function pairTracks(before: Side, after: Side): void {
  for (let i = 0, j = 0; i < before.detections.length && j < after.detections.length;) {
    const difference = before.detections[i].particle - after.detections[j].particle;
    if (difference === 0) {
      before.same[i] = j;
      after.same[j] = i;
    }
    if (difference <= 0) i++;
    if (difference >= 0) j++;
  }
}

function closest(pixels: Int32Array, among: Side, reach: number, accept: (slot: number) => boolean): number {
  let [best, most] = [-1, 0];
  among.index.neighbours(pixels, reach, (slot, contact) => {
    if ((contact > most || (contact === most && slot < best)) && accept(slot)) [best, most] = [slot, contact];
  });
  return best;
}

/** Tells from the masks of successive usable frames how tracks begin and stop. */
export class Transitions {
  private previous: Snapshot | undefined;
  private spare: MaskIndex | undefined;

  constructor(
    private readonly size: { readonly width: number; readonly height: number },
    private readonly reach: Reach,
    private readonly onBeginning: FateListener,
    /** The track may yet return from a gap, and then stop again. */
    private readonly onEnding: FateListener,
  ) {}

  add(detections: readonly Detection[], amounts: Float64Array, isNew: Uint8Array): void {
    const index = this.spare ?? new MaskIndex(this.size.width, this.size.height);
    index.set(detections);
    const current = { detections, amounts, index };
    if (this.previous) {
      const [before, after] = [sideOf(this.previous), sideOf(current)];
      pairTracks(before, after);
      before.same.forEach((slot, i) => (before.loose[i] = slot < 0 ? 1 : 0));
      after.loose.set(isNew);
      this.findPartners(before, after);
      this.findPartners(after, before);
      this.report(before, after, this.onEnding);
      this.report(after, before, this.onBeginning);
    }
    this.spare = this.previous?.index;
    this.previous = current;
  }

  private findPartners(own: Side, other: Side): void {
    own.detections.forEach(({ pixels, polarity }, i) => {
      if (!own.loose[i]) return;
      const alike = (slot: number): boolean => other.detections[slot].polarity * polarity >= 0;
      const partner = (own.partner[i] = closest(pixels, other, this.reach.contactPx, alike));
      if (partner >= 0) other.claims[partner]++;
    });
  }

  private report(own: Side, other: Side, listener: FateListener): void {
    own.detections.forEach((detection, i) => {
      if (!own.loose[i]) return;
      const partner = own.partner[i];
      if (partner >= 0) {
        const { particle } = other.detections[partner];
        const isSoleClaim = other.partner[partner] === i && other.claims[partner] === 1;
        if (!isSoleClaim) return listener(detection, Fate.part, particle);
        if (own.claims[i] > 1) return listener(detection, Fate.whole, particle);
        // One object simply replaces another: the tracker broke the link.
      }
      if (detection.edge) return listener(detection, Fate.edge, 0);
      const opposite = partner < 0 ? this.findOpposite(own, other, i) : -1;
      if (opposite >= 0) return listener(detection, Fate.bipole, own.detections[opposite].particle);
      return listener(detection, Fate.alone, 0);
    });
  }

  private findOpposite(own: Side, other: Side, i: number): number {
    if (this.reach.bipolePx === undefined) return -1;
    const { pixels, polarity } = own.detections[i];
    return closest(pixels, own, this.reach.bipolePx, (slot) => {
      if (own.detections[slot].polarity * polarity >= 0) return false;
      if (own.loose[slot]) return own.partner[slot] < 0;
      const same = own.same[slot];
      return same >= 0 && own.amounts[slot] - other.amounts[same] >= FLUX_BALANCE * own.amounts[i];
    });
  }
}
