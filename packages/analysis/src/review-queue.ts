// The review queue: the likely errors of a run, each with a remedy and a rough chance that it is an error.
// Only the tables go in. missed-points.ts adds what needs the detector.
import {
  type Cell,
  type Edit,
  type Position,
  type Spot,
  type StoredRun,
  columnIndices,
} from '@mbptrack/core';
import { logistic, logit, median, PointIndex } from '@mbptrack/kernels';
import { distance } from './distance.js';

const MOST_OF_A_KIND = 200;
/** A track's fastest step counts as a jump from this many times the typical track's. */
const JUMP_FACTOR = 1.5;
/** A jump may be a swap if another object is nearer than this share of its length. */
const SWAP_SHARE = 0.7;
/** The most usable frames from the end of a track to the beginning of the next. */
const LONGEST_GAP = 5;
/** The search radius across a gap, in typical diameters and at least in pixels. */
const GAP_RADIUS = { diameters: 1.25, px: 3 };
/** The chance of a hole of one frame, of two, and so on. One frame ranks lower than it occurs, since it harms little. */
const HOLE_CHANCES = [0.5, 0.72, 0.7, 0.3];
/** A search for one row takes as long as reading so many. */
const ROWS_PER_SEARCH = 250;

export interface TrackSpot extends Spot {
  readonly particle: number;
}

export interface QueueItem extends Spot {
  /** It identifies the item in looks-right.txt. */
  readonly key: string;
  readonly kind: 'missed' | 'weak' | 'gap' | 'swap' | 'jump';
  /** It serves to rank items of different kinds, and is only roughly a probability. */
  readonly chance: number;
  readonly text: string;
  readonly remedy: Edit;
}

/** The tracks as the edits so far have left them. */
export interface EditedRun {
  particleOf(stored: number, frame: number): number;
  spanOf(particle: number): readonly [number, number] | undefined;
  addedIn(frame: number): readonly (Position & { readonly particle: number })[];
}

export interface Suspect {
  readonly item: QueueItem;
  /** Gives false once edits have mended it, or removed what it is about. */
  isOpen(revision: EditedRun): boolean;
}

interface Track {
  readonly start: TrackSpot;
  readonly end: TrackSpot;
  readonly rows: number;
  readonly confidence: number;
  readonly peakSpeed: number;
  readonly diameter: number;
  readonly polarity: number;
}

function tracksOf(run: StoredRun): Track[] {
  const table = run.table('tracks');
  const indices = columnIndices(
    table.columns,
    ...['particle', 'first_frame', 'start_x', 'start_y', 'last_frame', 'end_x', 'end_y'],
    ...['mean_confidence', 'peak_speed_px_per_frame', 'mean_diameter_px', 'polarity', 'detections'],
  );
  return Array.from(table.rows(), (row) => {
    const [particle, first, x, y, last, endX, endY, confidence, peakSpeed, diameter, polarity, rows] =
      indices.map((at) => Number(row[at]));
    const [start, end] = [
      { particle, frame: first, x, y },
      { particle, frame: last, x: endX, y: endY },
    ];
    return { start, end, rows, confidence, peakSpeed, diameter, polarity };
  });
}

const spotOf = ({ frame, x, y }: Spot): Spot => ({ frame, x, y });
const trackOf = (revision: EditedRun, { particle, frame }: TrackSpot): number =>
  revision.particleOf(particle, frame);
export const likeliest = (suspects: Suspect[]): Suspect[] =>
  suspects.sort((a, b) => b.item.chance - a.item.chance).slice(0, MOST_OF_A_KIND);
export const radiusFor = (objects: readonly { diameter: number }[]): number =>
  Math.max(GAP_RADIUS.px, GAP_RADIUS.diameters * median(objects.map(({ diameter }) => diameter)) || 0);

function itemAt(kind: QueueItem['kind'], at: Spot, chance: number, text: string, remedy: Edit): QueueItem {
  return { ...spotOf(at), key: [kind, at.frame, at.x, at.y].join(' '), kind, chance, text, remedy };
}

/** The chance that sightings are of a true point. It grows with their confidence and, slowly, with their number. */
function chanceTrue(confidence: number, sightings: number): number {
  return logistic(logit(Math.min(Math.max(confidence, 0.001), 0.999)) + 0.8 * Math.log(sightings / 4));
}

function weakTracks(tracks: readonly Track[]): Suspect[] {
  const usual = median(tracks.map(({ confidence }) => confidence));
  return tracks
    .filter(({ confidence }) => confidence < usual)
    .map(({ start, end, rows, confidence }) => {
      const frames = start.frame === end.frame ? '' : `, in frames ${start.frame} to ${end.frame},`;
      const text = `Track ${start.particle}${frames} may be a false positive: its mean confidence is ${confidence.toFixed(2)}.`;
      const remedy = { action: 'remove-track', ...spotOf(start) } as const;
      return {
        item: itemAt('weak', start, 1 - chanceTrue(confidence, rows), text, remedy),
        isOpen: (revision) => trackOf(revision, start) > 0,
      };
    });
}

type Rows = (readonly Cell[])[];

/** Gives the rows by particle. Each row is searched for, unless reading the whole table is quicker. */
function rowsOf(run: StoredRun, tracks: readonly Track[]): Map<Cell, Rows> {
  const found = new Map<Cell, Rows>(tracks.map(({ start }) => [start.particle, []]));
  const searches = tracks.reduce((sum, { start, end }) => sum + end.frame - start.frame + 1, 0);
  const ranges =
    searches * ROWS_PER_SEARCH > run.record.counts.detections
      ? [undefined]
      : tracks.map(({ start, end }) => ({ first: start.frame, last: end.frame, second: start.particle }));
  for (const range of ranges)
    for (const row of run.table('detections', range).rows()) found.get(row[1])?.push(row);
  return found;
}

type Sighting = TrackSpot & { readonly steady: Position; readonly polarity: number };

/** Leaves out the rows that only fill a gap. */
function sightingsIn(run: StoredRun, rows: Iterable<readonly Cell[]>): Sighting[] {
  const names = ['frame', 'particle', 'x', 'y', 'x_steady', 'y_steady', 'filled', 'polarity'];
  const indices = columnIndices(run.record.columns.detections, ...names);
  return [...rows].flatMap((row) => {
    const [frame, particle, x, y, steadyX = x, steadyY = y, filled, polarity] = indices.map(
      (at) => row[at],
    ) as number[];
    return filled === 1 ? [] : { particle, frame, x, y, polarity, steady: { x: steadyX, y: steadyY } };
  });
}

const sightingsOf = (run: StoredRun, frame: number): Sighting[] =>
  sightingsIn(run, run.table('detections', { first: frame, last: frame }).rows());

/** Some items need a whole frame read, so a crowded run gets fewer of them. */
const framesToRead = ({ record }: StoredRun): number =>
  Math.min(MOST_OF_A_KIND, Math.ceil((1e5 * record.frameCount) / record.counts.detections));

const stepLength = (from: Sighting, to: Sighting): number => distance(from.steady, to.steady);

/** A shorter link that one end of a step has with another track. */
function betterLink(run: StoredRun, from: Sighting, to: Sighting): [Sighting, Sighting] | undefined {
  const othersIn = ({ frame }: Spot): Sighting[] =>
    sightingsOf(run, frame).filter(
      ({ particle, polarity }) => particle !== to.particle && !(polarity * to.polarity < 0),
    );
  return [
    ...othersIn(to).map((other): [Sighting, Sighting] => [from, other]),
    ...othersIn(from).map((other): [Sighting, Sighting] => [other, to]),
  ]
    .filter((link) => stepLength(...link) < SWAP_SHARE * stepLength(from, to))
    .sort((a, b) => stepLength(...a) - stepLength(...b))
    .at(0);
}

function jumps(run: StoredRun, tracks: readonly Track[]): Suspect[] {
  const usual = median(tracks.map(({ peakSpeed }) => peakSpeed));
  const fast = tracks
    .filter(({ peakSpeed }) => peakSpeed > JUMP_FACTOR * usual)
    .sort((a, b) => b.peakSpeed - a.peakSpeed);
  return [...rowsOf(run, fast.slice(0, MOST_OF_A_KIND)).values()].flatMap((rows, rank): Suspect[] => {
    const seen = sightingsIn(run, rows);
    const speed = ([from, to]: Sighting[]): number => stepLength(from, to) / (to.frame - from.frame);
    const [step] = seen
      .slice(1)
      .map((to, i) => [seen[i], to])
      .sort((a, b) => speed(b) - speed(a));
    if (!step) return [];
    const [from, to] = step;
    const link = rank < framesToRead(run) ? betterLink(run, from, to) : undefined;
    const chance = logistic(2 * Math.log(speed(step) / usual) - (link ? 2 : 3));
    const text = `Track ${to.particle} jumps ${stepLength(from, to).toFixed(1)} px from frame ${from.frame} to ${to.frame}`;
    const other = link?.find(({ particle }) => particle !== to.particle);
    const item = link
      ? itemAt('swap', to, chance, `${text}, where track ${other?.particle} is nearer.`, {
          action: 'swap',
          ...spotOf(link[0]),
          to: spotOf(link[1]),
        })
      : itemAt('jump', to, chance, `${text}.`, { action: 'cut', ...spotOf(to) });
    return [
      {
        item,
        isOpen: (revision) => trackOf(revision, to) > 0 && trackOf(revision, to) === trackOf(revision, from),
      },
    ];
  });
}

function gaps(tracks: readonly Track[], usable: readonly number[]): Suspect[] {
  const order = new Map(usable.map((frame, i) => [frame, i]));
  const beginning = usable.map((): Track[] => []);
  for (const track of tracks) beginning[order.get(track.start.frame) ?? -1]?.push(track);
  const indexes = beginning.map(
    (born) =>
      new PointIndex(
        born.map(({ start }) => start),
        4,
      ),
  );
  const radius = radiusFor(tracks);

  const suspects: Suspect[] = [];
  for (const { end, polarity, ...earlier } of tracks) {
    for (let gap = 1; gap <= LONGEST_GAP; gap++) {
      const at = (order.get(end.frame) ?? Infinity) + gap;
      const count = indexes[at]?.search(end.x, end.y, radius) ?? 0;
      for (let i = 0; i < count; i++) {
        const { start, ...later } = beginning[at][indexes[at].found[i]];
        if (polarity * later.polarity < 0) continue;
        const bothTrue = [earlier, later].reduce(
          (all, it) => all * (chanceTrue(it.confidence, it.rows) || 1),
          1,
        );
        const chance = bothTrue * logistic(2 - (3 * distance(end, start)) / radius - gap / LONGEST_GAP);
        const text =
          `Track ${end.particle} ends in frame ${end.frame}, and track ${start.particle} begins ` +
          `${distance(end, start).toFixed(1)} px away in frame ${start.frame}.`;
        const item = itemAt('gap', end, chance, text, { action: 'join', ...spotOf(end), to: spotOf(start) });
        const isOpen = (revision: EditedRun): boolean => {
          const [a, b] = [end, start].map((spot) => trackOf(revision, spot));
          // A track that has been joined to another no longer ends, or begins, there.
          return (
            a > 0 && b > 0 && revision.spanOf(a)?.[1] === end.frame && revision.spanOf(b)?.[0] === start.frame
          );
        };
        suspects.push({ item: { ...item, key: `${item.key} ${start.frame} ${start.x}` }, isOpen });
      }
    }
  }
  return suspects;
}

/** An item that `add-track` mends. It stays open until a point is added there. */
export function missedAt({ frame, x, y }: Spot, chance: number, radius: number, text: string): Suspect {
  const at = { frame, x: Number(x.toFixed(3)), y: Number(y.toFixed(3)) };
  return {
    item: itemAt('missed', at, chance, text, { action: 'add-track', ...at }),
    isOpen: (revision) =>
      !revision
        .addedIn(frame)
        .some((it) => distance(it, at) < radius && revision.particleOf(it.particle, frame) > 0),
  };
}

/** Finds the usable frames in which a track has no object, though it has one before and after. */
function holes(run: StoredRun, tracks: readonly Track[], usable: readonly number[]): Suspect[] {
  const order = new Map(usable.map((frame, i) => [frame, i]));
  const between = (from: Spot, to: Spot): number =>
    (order.get(to.frame) ?? NaN) - (order.get(from.frame) ?? NaN) - 1;
  const lacking = ({ start, end, rows }: Track): number => between(start, end) + 2 - rows;
  const holed = tracks.filter((track) => lacking(track) > 0).sort((a, b) => lacking(b) - lacking(a));
  const radius = radiusFor(tracks);
  const { width, height } = run.record;
  const found = [...rowsOf(run, holed.slice(0, MOST_OF_A_KIND)).values()].flatMap((rows) => {
    const seen = sightingsIn(run, rows);
    return seen
      .slice(1)
      .flatMap((to, i) =>
        between(seen[i], to) > 0 ? { from: seen[i], to, count: between(seen[i], to) } : [],
      );
  });
  return found
    .sort((a, b) => b.count - a.count)
    .slice(0, framesToRead(run))
    .flatMap(({ from, to, count }) => {
      const frame = usable[(order.get(from.frame) as number) + 1];
      const share = (frame - from.frame) / (to.frame - from.frame);
      const at = { frame, x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
      // A point that has blended with a neighbour, or has left the field, was not missed.
      const isAtEdge = Math.min(at.x, at.y, width - at.x, height - at.y) < 2 * radius;
      if (isAtEdge || sightingsOf(run, frame).some((other) => distance(other, at) < 1.25 * radius)) return [];
      const text = `Track ${to.particle} has no point in the usable frames between ${from.frame} and ${to.frame}.`;
      const { item, isOpen } = missedAt(at, HOLE_CHANCES[count - 1] ?? HOLE_CHANCES.at(-1), radius, text);
      return { item, isOpen: (revision: EditedRun) => trackOf(revision, from) > 0 && isOpen(revision) };
    });
}

/** Finds the likely errors that the tables alone show. A track that is likelier false than jumping is offered for removal. */
export function findSuspectTracks(run: StoredRun): Suspect[] {
  const tracks = tracksOf(run);
  const believed = tracks.filter(({ confidence, rows }) => !(chanceTrue(confidence, rows) < 0.7));
  const table = run.table('frames');
  const [status] = columnIndices(table.columns, 'status');
  const usable = [...table.rows()].filter((row) => row[status] === 'ok').map(([frame]) => frame as number);
  return [
    gaps(tracks, usable),
    holes(run, believed, usable),
    jumps(run, believed),
    weakTracks(tracks),
  ].flatMap(likeliest);
}
