import type { Detection } from '@mbptrack/core';
import { isIn, type ContactEvidence, type Sightings } from './contact-evidence.js';

/** A track's end that may prove to be a split or a merge. */
export interface Contact {
  readonly detection: Detection;
  /** The other track, where the outlines have already shown it. */
  readonly partner?: number;
  /** True for a merge, and false for a split. */
  readonly ends: boolean;
}

/** Holds each possible split or merge until the frames after it have been seen. */
export class PendingContacts {
  /** Each frame is held with the contacts between it and the frame before. */
  private readonly recent: (Sightings & { readonly contacts: Contact[] })[] = [];

  constructor(
    private readonly evidence: ContactEvidence,
    private readonly confirm: (contact: Contact, partner: number) => void,
  ) {}

  addFrame(frame: Sightings): void {
    const { recent, evidence } = this;
    if (recent.length >= evidence.frames) this.settle(recent.length - evidence.frames);
    if (recent.push({ ...frame, contacts: [] }) > 2 * evidence.frames) recent.shift();
  }

  /** Takes a contact between the latest frame and the one before. */
  add(contact: Contact): void {
    this.recent[this.recent.length - 1].contacts.push(contact);
  }

  finish(): void {
    for (let at = 0; at < this.recent.length; at++) this.settle(at);
  }

  private settle(at: number): void {
    const { recent, evidence } = this;
    const [before, after] = [recent.slice(Math.max(0, at - evidence.frames), at).reverse(), recent.slice(at)];
    for (const contact of recent[at].contacts.splice(0)) {
      const { detection, ends } = contact;
      // A track that is back by now was only in a gap.
      if (ends && after.some((later) => isIn(later, detection.particle))) continue;
      const partner =
        contact.partner ?? evidence.partnerOf(detection, ends ? before : after, ends ? after : before);
      if (partner > 0) this.confirm(contact, partner);
    }
  }
}
