// Scores by one-to-one matching of centroids. Found and true points go in; precision, recall and biases come out.
import type { Point } from '@mbptrack/core';
import { PairGains, PointIndex, solveAssignment } from '@mbptrack/kernels';
import { distance } from '../distance.js';
import type { PointScore } from '../model/comparison.js';
import { IdentityPairs, TrackSpans } from './identities.js';
import { ratio, type FoundPoint, type Restriction } from './scored-run.js';

const MATCH_RADIUS_PX = 3;
/** A search takes this many neighbours, which is more than the pixels within the radius. */
const NEIGHBOURS = 48;
/** The gain is far above any distance, so that the most matches come first and the least total distance second. */
const MATCH_GAIN = 1e4;

/** For each true point, the index of the found one that it matches, or −1. */
export function matchPoints(found: readonly Point[], truth: readonly Point[]): Int32Array {
  const index = new PointIndex(found, NEIGHBOURS);
  const candidates = new PairGains(truth.length, found.length);
  for (const { x, y } of truth) {
    const count = index.search(x, y, MATCH_RADIUS_PX);
    for (let i = 0; i < count; i++) candidates.add(index.found[i], MATCH_GAIN - Math.sqrt(index.squared[i]));
    candidates.endRow();
  }
  return solveAssignment(candidates).columnOf;
}

function bias(found: number, truth: number): number | null {
  return truth > 0 && Number.isFinite(found) ? found / truth - 1 : null;
}

type Pair = readonly [found: FoundPoint, truth: Point];

export class PointScorer {
  private readonly counts = { frames: 0, found: 0, truth: 0, matched: 0 };
  private readonly sums = { error: 0, squaredError: 0, foundSize: 0, trueSize: 0, foundPath: 0, truePath: 0 };
  private readonly foundTracks = new TrackSpans();
  private readonly trueTracks = new TrackSpans();
  private readonly pairs = new IdentityPairs();
  /** The last frame's matches, by true particle. */
  private previous = new Map<number, Pair>();
  private hasIdentities = true;

  constructor(private readonly region: NonNullable<Restriction['region']> = () => true) {}

  add(frame: number, found: readonly FoundPoint[], truth: readonly Point[]): void {
    this.counts.frames++;
    const matches = matchPoints(found, truth);
    const isMatched = new Uint8Array(found.length);
    const current = new Map<number, Pair>();
    truth.forEach((real, row) => {
      const slot = matches[row];
      if (slot >= 0) isMatched[slot] = 1;
      if (real.ignore || !this.region(real.x, real.y, frame)) return;
      const trueTrack = this.count('truth', real, frame);
      if (slot < 0) return;
      this.pairs.add(trueTrack, this.count('found', found[slot], frame));
      this.measure([found[slot], real], current);
    });
    found.forEach((point, slot) => {
      if (!isMatched[slot] && this.region(point.x, point.y, frame)) this.count('found', point, frame);
    });
    this.previous = current;
  }

  finish(): PointScore {
    const { frames, found, truth, matched } = this.counts;
    const { sums, foundTracks, trueTracks } = this;
    const hasTracks = this.hasIdentities && truth > 0;
    return {
      ...this.counts,
      precision: ratio(matched, found),
      recall: ratio(matched, truth),
      f1: ratio(2 * matched, found + truth),
      centroidErrorPx: ratio(sums.error, matched),
      centroidRmsPx: matched > 0 ? Math.sqrt(sums.squaredError / matched) : null,
      idf1: hasTracks ? ratio(2 * this.pairs.surviving(foundTracks.count), found + truth) : null,
      bias: {
        size: bias(sums.foundSize, sums.trueSize),
        lifetime: hasTracks && frames > 1 ? bias(foundTracks.meanLifetime, trueTracks.meanLifetime) : null,
        speed: hasTracks ? bias(sums.foundPath, sums.truePath) : null,
      },
    };
  }

  /** Returns the number of the point's track. */
  private count(side: 'found' | 'truth', { particle }: Point, frame: number): number {
    this.counts[side]++;
    if (particle === undefined) this.hasIdentities = false;
    return (side === 'found' ? this.foundTracks : this.trueTracks).add(particle ?? 0, frame);
  }

  private measure(pair: Pair, current: Map<number, Pair>): void {
    const { sums } = this;
    const [point, real] = pair;
    const error = distance(point, real);
    this.counts.matched++;
    sums.error += error;
    sums.squaredError += error * error;
    // The tables leave filled rows out of sizes and speeds, so their bias does too.
    if (point.filled) return;
    if (point.area && real.area) {
      sums.foundSize += Math.sqrt(point.area);
      sums.trueSize += Math.sqrt(real.area);
    }
    if (real.particle === undefined) return;
    current.set(real.particle, pair);
    const before = this.previous.get(real.particle);
    if (!before || before[0].particle !== point.particle) return;
    // Where the truth is free of the image's motion, the positions that the run measures speeds with are judged.
    const step = (from: Point, to: Point): number =>
      real.steady ? distance(from.steady ?? from, to.steady ?? to) : distance(from, to);
    sums.foundPath += step(before[0], point);
    sums.truePath += step(before[1], real);
  }
}
