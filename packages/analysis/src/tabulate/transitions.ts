import type { Detection, DetectionArrays, InputKind, Position } from '@mbptrack/core';
import { MaskIndex, median } from '@mbptrack/kernels';
import { ContactEvidence, type Contact } from './contact-evidence.js';
import type { Vectors } from '../analyzers/shared/positions.js';
import { Fate } from './fate.js';
import { PendingContacts } from './pending-contacts.js';

export interface TransitionSetup {
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  readonly kind: InputKind;
}

/** Stands in where the data do not tell. */
const USUAL = { scaleKm: 50, cadenceS: 9 };

export type FateListener = (detection: Detection, fate: number, otherParticle: number) => void;

/** One usable frame. The lists are parallel. */
export interface TransitionFrame {
  readonly time: number;
  readonly detections: readonly Detection[];
  /** These rows have positions without the image's motion. */
  readonly steady: DetectionArrays;
  /** Each detection's unsigned flux, or else its area. */
  readonly amounts: Float64Array;
  /** Each detection's prominence, or else 1. */
  readonly heights: Float64Array;
}

/** The rows themselves are not kept: holding thousands of small objects for some frames is what costs. */
interface Snapshot extends Omit<TransitionFrame, 'steady' | 'heights'> {
  readonly index: MaskIndex;
  /** How far the image's motion has carried the detections. */
  readonly offset: Position;
}

/** One of two successive frames. All its arrays are parallel to its detections. */
interface Side extends Snapshot {
  /** The index of the same track in the other frame, or −1. */
  readonly same: Int32Array;
  /** 1 for a track that begins here (in the later frame) or stops here (in the earlier). */
  readonly loose: Uint8Array;
  /** For a loose one, the index of the object in the other frame that it has most contact with, or −1. */
  readonly partner: Int32Array;
  /** How many loose objects of the other frame have this one as their partner. */
  readonly claims: Int32Array;
  /** How far the image's motion carries a pixel's index into the other frame. */
  carry: number;
}

/** A surviving partner must gain or lose this share of the flux that appears or vanishes beside it. */
const FLUX_BALANCE = 0.5;

function sideOf(snapshot: Snapshot): Side {
  const count = snapshot.detections.length;
  return {
    ...snapshot,
    carry: 0,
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

function offsetOf(detections: readonly Detection[], steady: Vectors): Position {
  const [x, y] = [steady.x.slice(), steady.y.slice()];
  for (let i = 0; i < detections.length; i++) {
    x[i] = detections[i].x - x[i];
    y[i] = detections[i].y - y[i];
  }
  return { x: median(x), y: median(y) };
}

/** How far the image has moved between two frames, to the nearest pixel, as a step of a pixel's index. */
function carryBetween(before: Side, after: Side, width: number): number {
  const along = (axis: keyof Position): number => Math.round(after.offset[axis] - before.offset[axis]) || 0;
  return along('y') * width + along('x');
}

function closest(pixels: Int32Array, among: Side, radius: number, accept: (slot: number) => boolean): number {
  let [best, most] = [-1, 0];
  among.index.neighbours(pixels, radius, (slot, contact) => {
    if ((contact > most || (contact === most && slot < best)) && accept(slot)) [best, most] = [slot, contact];
  });
  return best;
}

/** Tells from the masks of successive usable frames how tracks begin and stop. */
export class Transitions {
  private previous: Snapshot | undefined;
  private spare: MaskIndex | undefined;
  /** How far a fragment may lie from its parent's last outline, and the halves of a bipole from each other. */
  private readonly radiusPx: { readonly contact: number; readonly bipole: number };
  private readonly contacts: PendingContacts;

  constructor(
    private readonly setup: TransitionSetup,
    /** Both listeners are called again, some frames later, for an end that proves to be a split or a merge. */
    private readonly onBeginning: FateListener,
    /** The track may yet return from a gap, and then stop again. */
    private readonly onEnding: FateListener,
  ) {
    const scaleKm = setup.scaleKm ?? USUAL.scaleKm;
    // Both radii are physical, within limits that keep them above a pixel and cheap to search.
    const pixels = (km: number, least: number, most: number): number =>
      Math.min(most, Math.max(least, Math.round(km / scaleKm)));
    this.radiusPx = { contact: pixels(100, 2, 8), bipole: pixels(400, 3, 16) };
    this.contacts = new PendingContacts(new ContactEvidence(scaleKm, setup.cadenceS ?? USUAL.cadenceS));
  }

  add(frame: TransitionFrame, isNew: Uint8Array): void {
    const { time, detections, amounts, heights } = frame;
    const sightings = { time, particles: frame.steady.particle, x: frame.steady.x, y: frame.steady.y };
    const light = heights.map((height, i) => height * amounts[i]);
    this.contacts.addFrame({ ...sightings, heights, light });
    const index = this.spare ?? new MaskIndex(this.setup.width, this.setup.height);
    index.set(detections);
    const current = { time, detections, amounts, index, offset: offsetOf(detections, sightings) };
    if (this.previous) {
      const [before, after] = [sideOf(this.previous), sideOf(current)];
      pairTracks(before, after);
      before.same.forEach((slot, i) => (before.loose[i] = slot < 0 ? 1 : 0));
      after.loose.set(isNew);
      before.carry = carryBetween(before, after, this.setup.width);
      after.carry = -before.carry;
      this.findPartners(before, after);
      this.findPartners(after, before);
      this.report(before, after, true);
      this.report(after, before, false);
    }
    this.spare = this.previous?.index;
    this.previous = current;
  }

  finish(): void {
    this.contacts.finish();
  }

  /** An object's pixels in the other frame. */
  private carried({ detections, carry }: Side, i: number): Int32Array {
    const { pixels } = detections[i];
    const { width, height } = this.setup;
    if (carry === 0) return pixels;
    const dx = carry - width * Math.round(carry / width);
    const staysInRow = (pixel: number): boolean => (pixel % width) + dx >= 0 && (pixel % width) + dx < width;
    return pixels
      .filter((pixel) => staysInRow(pixel) && pixel + carry >= 0 && pixel + carry < width * height)
      .map((pixel) => pixel + carry);
  }

  private findPartners(side: Side, other: Side): void {
    side.detections.forEach(({ polarity }, i) => {
      if (!side.loose[i]) return;
      const alike = (slot: number): boolean => other.detections[slot].polarity * polarity >= 0;
      const partner = (side.partner[i] = closest(this.carried(side, i), other, this.radiusPx.contact, alike));
      if (partner >= 0) other.claims[partner]++;
    });
  }

  private report(side: Side, other: Side, ends: boolean): void {
    const listener = ends ? this.onEnding : this.onBeginning;
    side.detections.forEach((detection, i) => {
      if (!side.loose[i]) return;
      const partner = side.partner[i];
      if (partner >= 0) {
        const { particle } = other.detections[partner];
        const isPart = (): void => listener(detection, Fate.part, particle);
        if (!other.loose[partner]) this.contacts.add(this.contactOf(side, other, i), ends, isPart);
        // Several tracks stop as one starts in their place, or the reverse: their area is handed over.
        else if (other.claims[partner] > 1) return isPart();
        else if (other.partner[partner] === i && side.claims[i] > 1)
          return listener(detection, Fate.whole, particle);
        // Else one object simply replaces another: the tracker broke the link.
      }
      if (detection.edge) return listener(detection, Fate.edge, 0);
      const opposite = partner < 0 ? this.findOpposite(side, other, i) : -1;
      if (opposite >= 0) return listener(detection, Fate.bipole, side.detections[opposite].particle);
      return listener(detection, Fate.alone, 0);
    });
  }

  private contactOf(side: Side, other: Side, i: number): Contact {
    const slot = side.partner[i];
    let shared = 0;
    other.index.overlaps(this.carried(side, i), (met, count) => void (met === slot && (shared = count)));
    const gained = (other.amounts[slot] - side.amounts[other.same[slot]]) / side.amounts[i];
    return {
      particle: side.detections[i].particle,
      partner: other.detections[slot].particle,
      covered: shared / side.detections[i].pixels.length,
      gained: this.setup.kind === 'intensity' ? undefined : gained,
    };
  }

  private findOpposite(side: Side, other: Side, i: number): number {
    if (this.setup.kind !== 'magnetogram') return -1;
    const { pixels, polarity } = side.detections[i];
    return closest(pixels, side, this.radiusPx.bipole, (slot) => {
      if (side.detections[slot].polarity * polarity >= 0) return false;
      if (side.loose[slot]) return side.partner[slot] < 0;
      const same = side.same[slot];
      return same >= 0 && side.amounts[slot] - other.amounts[same] >= FLUX_BALANCE * side.amounts[i];
    });
  }
}
