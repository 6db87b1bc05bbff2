// Finds how tracks begin and end, from the contact between outlines in successive frames. Frames go in, and each
// beginning and ending goes to a listener.
import type { Detection, DetectionArrays, InputKind, Position } from '@mbptrack/core';
import { MaskIndex, median, PointIndex } from '@mbptrack/kernels';
import type { Vectors } from '../analyzers/shared/positions.js';
import { ContactEvidence } from './contact-evidence.js';
import { Fate } from './fate.js';
import { PendingContacts } from './pending-contacts.js';

export interface TransitionSetup {
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number | null;
  readonly cadenceS: number | null;
  readonly kind: InputKind;
}

/** These apply where the data have no scale or cadence. */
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

/** The rows are not kept, because holding thousands of small objects slows the garbage collector. */
interface Snapshot extends Pick<TransitionFrame, 'detections' | 'amounts'> {
  readonly particles: Int32Array;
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
/** In signed data, cover and gained flux each count 1 at `clear`, and their sum must be `enough`. */
const HANDOVER = { clear: 0.8, enough: 0.6 };
/** The image's motion is the median over at most this many detections. */
const OFFSET_SAMPLE = 64;
/** A track's end is tried with at most this many of a frame's objects, the nearest. */
const PARTNERS = 3;
const NO_OUTLINE = { pixels: new Int32Array(0) };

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
  before.loose.fill(1);
  for (let i = 0, j = 0; i < before.particles.length && j < after.particles.length;) {
    const difference = before.particles[i] - after.particles[j];
    if (difference === 0) {
      before.same[i] = j;
      after.same[j] = i;
      before.loose[i] = 0;
    }
    if (difference <= 0) i++;
    if (difference >= 0) j++;
  }
}

function offsetOf(detections: readonly Detection[], steady: Vectors): Position {
  const count = Math.min(OFFSET_SAMPLE, detections.length);
  const sample = Float64Array.from({ length: count }, (_, k) => Math.floor((k * detections.length) / count));
  const along = (axis: keyof Position): number =>
    median(sample.map((i) => detections[i][axis] - steady[axis][i]));
  return { x: along('x'), y: along('y') };
}

/** How far the image has moved between two frames, to the nearest pixel, as a step of a pixel's index. */
function carryBetween(before: Side, after: Side, width: number): number {
  const along = (axis: keyof Position): number => Math.round(after.offset[axis] - before.offset[axis]) || 0;
  return along('y') * width + along('x');
}

function closest(pixels: Int32Array, among: Side, radius: number, accept: (slot: number) => boolean): number {
  let [best, most] = [-1, 0];
  among.index.neighbours(pixels, radius, (slot, contact) => {
    if (contact < most || (contact === most && slot > best) || !accept(slot)) return;
    best = slot;
    most = contact;
  });
  return best;
}

/** Tells from the masks of successive usable frames how tracks begin and stop. */
export class Transitions {
  private previous: Snapshot | undefined;
  private spare: MaskIndex | undefined;
  /** How far a fragment may lie from its parent's last outline, and the halves of a bipole from each other. */
  private readonly radiusPx: { readonly contact: number; readonly bipole: number };
  private readonly isSigned: boolean;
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
    const evidence = new ContactEvidence(setup.width, scaleKm, setup.cadenceS ?? USUAL.cadenceS);
    this.isSigned = setup.kind !== 'intensity';
    this.contacts = new PendingContacts(evidence, ({ detection, ends }, partner) =>
      (ends ? onEnding : onBeginning)(detection, Fate.part, partner),
    );
  }

  add(frame: TransitionFrame, isNew: Uint8Array): void {
    const { time, detections, amounts, heights } = frame;
    const { particle: particles, x, y, polarity: polarities } = frame.steady;
    const sightings = { time, particles, x, y, heights, polarities };
    // Signed features are judged at once by their outlines, so nothing more is held of them.
    const outlines = this.isSigned ? [] : detections.map(({ pixels }) => pixels);
    const points = new PointIndex(this.isSigned ? [] : sightings, PARTNERS);
    this.contacts.addFrame({ ...sightings, outlines, points });
    const index = this.spare ?? new MaskIndex(this.setup.width, this.setup.height);
    if (this.isSigned) index.set(detections);
    const offset = offsetOf(detections, sightings);
    const current = { detections, particles, amounts, index, offset };
    if (this.previous) {
      const [before, after] = [sideOf(this.previous), sideOf(current)];
      pairTracks(before, after);
      after.loose.set(isNew);
      // In intensity images, only the contact between tracks that end and tracks that begin is needed.
      for (const { index, detections, loose } of this.isSigned ? [] : [before, after])
        index.set(detections.map((detection, i) => (loose[i] ? detection : NO_OUTLINE)));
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
    const moved = new Int32Array(pixels.length);
    let count = 0;
    for (let k = 0; k < pixels.length; k++) {
      const x = (pixels[k] % width) + dx;
      const pixel = pixels[k] + carry;
      if (x >= 0 && x < width && pixel >= 0 && pixel < width * height) moved[count++] = pixel;
    }
    return count === moved.length ? moved : moved.subarray(0, count);
  }

  private findPartners(side: Side, other: Side): void {
    for (let i = side.loose.indexOf(1); i >= 0; i = side.loose.indexOf(1, i + 1)) {
      const { polarity } = side.detections[i];
      const alike = (slot: number): boolean => other.detections[slot].polarity * polarity >= 0;
      const partner = (side.partner[i] = closest(this.carried(side, i), other, this.radiusPx.contact, alike));
      if (partner >= 0) other.claims[partner]++;
    }
  }

  private report(side: Side, other: Side, ends: boolean): void {
    for (let i = side.loose.indexOf(1); i >= 0; i = side.loose.indexOf(1, i + 1))
      this.reportEnd(side, other, i, ends);
  }

  private reportEnd(side: Side, other: Side, i: number, ends: boolean): void {
    const listener = ends ? this.onEnding : this.onBeginning;
    const detection = side.detections[i];
    const slot = side.partner[i];
    if (slot >= 0 && other.loose[slot]) {
      // Several tracks stop as one starts in their place, or the reverse: their area is handed over.
      if (other.claims[slot] > 1) return listener(detection, Fate.part, other.particles[slot]);
      if (other.partner[slot] === i && side.claims[i] > 1)
        return listener(detection, Fate.whole, other.particles[slot]);
    }
    if (!this.isSigned) this.contacts.add({ detection, ends });
    else if (slot >= 0 && this.handsOver(side, other, i))
      this.contacts.add({ detection, ends, partner: other.particles[slot] });
    if (detection.edge) return listener(detection, Fate.edge, 0);
    const opposite = slot < 0 ? this.findOpposite(side, other, i) : -1;
    if (opposite >= 0) return listener(detection, Fate.bipole, side.particles[opposite]);
    return listener(detection, Fate.alone, 0);
  }

  /** The centroids of large, ragged features say little, but their area and their flux are conserved. */
  private handsOver(side: Side, other: Side, i: number): boolean {
    const slot = side.partner[i];
    if (other.loose[slot]) return false;
    let shared = 0;
    other.index.overlaps(this.carried(side, i), (met, count) => void (met === slot && (shared = count)));
    const gained = (other.amounts[slot] - side.amounts[other.same[slot]]) / side.amounts[i];
    const weigh = (share: number): number => Math.min(1, Math.max(0, share / HANDOVER.clear)) || 0;
    return weigh(shared / side.detections[i].pixels.length) + weigh(gained) >= HANDOVER.enough;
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
