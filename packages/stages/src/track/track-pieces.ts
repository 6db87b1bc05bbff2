// A track that loses no more than this many sightings in a row only has a gap.
const MOST_DROPPED = 3;
// Added to a particle's number for each new piece. No tracker counts this far.
const NEXT_PIECE = 2 ** 31;

/**
 * Numbers what is left of tracks whose doubtful stretches are dropped. What follows a long stretch is a new
 * track: joined across it, two lives would count as one, with a gap that no tracker would have bridged.
 */
export class TrackPieces {
  /** For tracks that have been kept: when last, and how many sightings have been dropped since. */
  private readonly kept = new Map<number, { tick: number; dropped: number }>();
  private readonly numbers = new Map<number, number>();

  /** A stretch is long only if it also lasts more than `longest` frames. */
  constructor(private readonly longest: number) {}

  drop(particle: number): void {
    const last = this.kept.get(particle);
    if (last) last.dropped++;
  }

  /** Returns the number under which the sighting goes on. */
  keep(particle: number, tick: number): number {
    const last = this.kept.get(particle);
    const number = this.numbers.get(particle) ?? particle;
    this.kept.set(particle, { tick, dropped: 0 });
    if (!last || last.dropped <= MOST_DROPPED || tick - last.tick <= this.longest) return number;
    this.numbers.set(particle, number + NEXT_PIECE);
    return number + NEXT_PIECE;
  }

  forget(particle: number): void {
    this.kept.delete(particle);
  }
}
