// The artificial-star test: matches a pipeline's detections to the points that were laid into its frames.
// The added light changes what a detector finds, through crowding and through the contrast that it measures against.
// The run's real objects are therefore found again in the same trials, so that both kinds meet the same conditions.
import type { Position } from '@mbptrack/core';
import { PointIndex } from '@mbptrack/kernels';
import type { Injected } from '@mbptrack/simulator';
import { distance } from '../distance.js';
import { Timeline, type Measures, type Outcome, type RealTrack, type TestPoint } from './evidence.js';

/** A detection in the frame's file. */
export interface Found extends Position {
  readonly particle: number;
  /** The position that the run's speeds are taken from. */
  readonly steady: Position;
  readonly measures: Measures;
  readonly polarity: number;
  readonly filled: boolean;
  readonly nearEdge?: boolean;
}

/** An object of the run itself. It has no `chance` of being true if its track is left out of the sample. */
export interface JudgedObject extends Position {
  readonly particle: number;
  readonly chance?: number;
}

interface Track {
  /** The time steps of its ends. An end is undefined near an edge, where real points drift in and out. */
  readonly first?: number;
  last?: number;
  rows: number;
  readonly matches: Outcome[];
  /** Its rows that are on no artificial point, each with the run's object at that place. */
  readonly others: { measures: Measures; object?: JudgedObject }[];
}

interface Step {
  readonly timeStep: number;
  readonly laid: Injected;
  readonly found?: Found;
}

/** The radius of a match is that of the scores, but no less than a part of the point's width. */
const MATCH = { px: 3, km: 80, widths: 0.5 };
/** A track that begins or ends this near a birth or a death is not broken. */
const NEAR_END_S = 40;
/** A point that is last seen with more than this to live has left the field. */
const LONGEST_REST_S = 120;

/** For four successive positions, (d − a) · (c − b) has no position in both factors, so centroid noise cancels. */
const product = ([a, b, c, d]: readonly Position[]): number =>
  (d.x - a.x) * (c.x - b.x) + (d.y - a.y) * (c.y - b.y);

/** Adds the latest of a point's steps to its sums. */
function addMotion({ motion }: TestPoint, steps: readonly Step[]): void {
  const [before, now] = steps.slice(-2);
  const isLinked = ({ found }: Step): boolean =>
    found?.particle === now.found?.particle && found?.filled === false;
  if (steps.length < 2) return;
  if (before.found && now.found && isLinked(before) && isLinked(now)) {
    motion.truePath += distance(before.laid.steady, now.laid.steady);
    motion.foundPath += distance(before.found.steady, now.found.steady);
  }
  if (steps.length < 4 || now.timeStep - steps[0].timeStep > 3.5) return;
  motion.trueProduct += product(steps.map(({ laid }) => laid.steady));
  motion.trues++;
  if (!steps.every(isLinked)) return;
  motion.foundProduct += product(steps.flatMap(({ found }) => found?.steady ?? []));
  motion.founds++;
}

/** Gathers the fate of every artificial point, over any number of passes. */
export class RecoveryTally {
  readonly points: TestPoint[] = [];
  private readonly living = new Map<number, { point: TestPoint; steps: Step[] }>();
  private readonly tracks = new Map<number, Track>();
  private readonly real = new Map<number, RealTrack>();
  private timeSteps: number[] = [];

  constructor(
    private readonly scaleKm: number,
    private readonly cadenceS: number,
  ) {}

  get realTracks(): RealTrack[] {
    return [...this.real.values()];
  }

  /** Call it for each usable frame of a pass, in order. `real` are the objects found without the artificial points. */
  add(
    timeStep: number,
    injected: readonly Injected[],
    found: readonly Found[],
    real: readonly JudgedObject[],
  ): void {
    this.timeSteps.push(timeStep);
    const tracks = found.map(({ particle, nearEdge }) => {
      const end = nearEdge ? undefined : timeStep;
      const track = this.tracks.get(particle) ?? { first: end, rows: 0, matches: [], others: [] };
      this.tracks.set(particle, Object.assign(track, { last: end, rows: track.rows + 1 }));
      return track;
    });
    const [index, others] = [new PointIndex(found, 1), new PointIndex([...real, ...injected], 1)];
    const leastRadius = Math.max(MATCH.px, MATCH.km / this.scaleKm);
    const claimed = new Set<number | undefined>();
    injected.forEach((laid, slot) => {
      const radius = Math.max(leastRadius, MATCH.widths * laid.drawn.widthPx);
      // A blend of two neighbours is one detection, which goes to the nearer of them.
      const isMatch = (i: number): boolean =>
        found[i].polarity * laid.amplitude >= 0 &&
        others.search(found[i].x, found[i].y, distance(found[i], laid), (j) => j !== real.length + slot) ===
          0;
      const at = index.search(laid.x, laid.y, radius, isMatch) > 0 ? index.found[0] : undefined;
      claimed.add(at);
      const match = at === undefined ? undefined : found[at];
      const errorPx = match?.filled === false ? distance(match, laid) : NaN;
      const { peak, level, ignore } = laid;
      const outcome = {
        timeStep,
        peak,
        level,
        ignore,
        found: match?.measures,
        errorPx,
        nearEnd: false,
        trackEnds: 0,
      };
      if (at !== undefined) tracks[at].matches.push(outcome);
      const life = this.lifeOf(laid);
      life.point.outcomes.push(outcome);
      life.steps = [...life.steps.slice(-3), { timeStep, laid, found: match }];
      addMotion(life.point, life.steps);
    });
    found.forEach(({ x, y, measures }, at) => {
      if (claimed.has(at)) return;
      const object = others.search(x, y, leastRadius) > 0 ? real[others.found[0]] : undefined;
      tracks[at].others.push({ measures, object });
    });
  }

  endPass(): void {
    const { firsts, lasts } = new Timeline(this.timeSteps, this.cadenceS);
    for (const { first, last, rows, matches, others } of this.tracks.values()) {
      const [begins, ends] = [
        first !== undefined && !firsts.has(first),
        last !== undefined && !lasts.has(last),
      ];
      this.addReal(others, (Number(begins) + Number(ends)) / rows);
      if (matches.length === 0) continue;
      // A track that is partly on something else gives the point that part of its ends.
      if (begins) matches[0].trackEnds += matches.length / rows;
      if (ends) matches[matches.length - 1].trackEnds += matches.length / rows;
    }
    const near = Math.ceil(NEAR_END_S / this.cadenceS);
    for (const { point, steps } of this.living.values()) {
      const { outcomes } = point;
      const { timeStep, laid } = steps[steps.length - 1];
      const isBorn = !firsts.has(outcomes[0].timeStep);
      const dies = !lasts.has(timeStep) && laid.remainingS < LONGEST_REST_S + this.cadenceS;
      point.ends = Number(isBorn) + Number(dies);
      outcomes.forEach((outcome, row) => {
        outcome.nearEnd = (isBorn && row < near) || (dies && row >= outcomes.length - near);
      });
      this.points.push(point);
    }
    this.living.clear();
    this.tracks.clear();
    this.timeSteps = [];
  }

  /** A track may go on where the run's own has ended. One that the run lacks altogether is left out. */
  private addReal(rows: Track['others'], endsPerRow: number): void {
    const first = rows.find(({ object }) => object)?.object;
    if (first?.chance === undefined) return;
    const track = this.real.get(first.particle) ?? { rows: [], ends: 0 };
    this.real.set(first.particle, track);
    track.ends += endsPerRow * rows.length;
    let { chance } = first;
    for (const { measures, object } of rows)
      track.rows.push({ ...measures, chance: (chance = object?.chance ?? chance) });
  }

  private lifeOf({ particle, drawn, remainingS }: Injected): { point: TestPoint; steps: Step[] } {
    const known = this.living.get(particle);
    if (known) return known;
    const motion = { truePath: 0, foundPath: 0, trueProduct: 0, trues: 0, foundProduct: 0, founds: 0 };
    const point = { ...drawn, outcomes: [], immortal: remainingS === Infinity, ends: 0, motion };
    const life = { point, steps: [] };
    this.living.set(particle, life);
    return life;
  }
}
