import { missedFrames, PointIndex } from '@mbptrack/kernels';
import type {
  DetectedObject,
  Image,
  Position,
  SequenceContext,
  SequenceFrame,
  SequenceRun,
  Steadying,
  TrackedObject,
} from '@mbptrack/core/plugin';
import { carriedPixels, carriedPosition, type Seen } from './carry.js';
import { LifetimeGate, type HeldFrame, type Life } from './lifetime-gate.js';
import { nextTime, samePolarity, tracked, wholeFrames } from './linking.js';
import { Regrowth, seedOf } from './regrow.js';

type Ports = { readonly objects: 'objects'; readonly image: 'image' };

export interface StabilizerSettings {
  readonly search: number;
  readonly window: number;
  readonly minLifetime: number;
  readonly history: number;
}

interface Track extends Life {
  readonly particle: number;
  lastTime: number;
  object: DetectedObject;
  steady?: Steadying;
  /** The index in the series of the frame that `object` is from. */
  seenAt: number;
  /** The latest masks, filled ones included, oldest first. */
  readonly masks: Seen[];
}

/** A usable frame that some track's gap may still cover. */
interface OpenFrame {
  readonly slot: number;
  readonly image: Image;
  readonly held: HeldFrame<TrackedObject[]>;
  readonly steady?: Steadying;
  /** The regrowth is made for the frame's first fill. */
  regrowth?: Regrowth;
}

const ROUNDING = 1e-9;

/** The stabilization of Crockett et al. (2009, section 4.6), as a stream. */
export class Stabilizer implements SequenceRun<Ports> {
  private readonly gate: LifetimeGate<TrackedObject[]>;
  private readonly quorum: number;
  /** The tracks are listed oldest first. */
  private tracks: Track[] = [];
  private open: OpenFrame[] = [];
  private pushed = 0;
  private particles = 0;

  constructor(
    private readonly context: Omit<SequenceContext, 'params'>,
    private readonly settings: StabilizerSettings,
  ) {
    this.gate = new LifetimeGate(context, settings.minLifetime, (objects, kept) =>
      context.emit(kept.map((index) => objects[index])),
    );
    this.quorum = Math.floor(settings.history / 2) + 1;
  }

  push(frame: SequenceFrame<Ports>): void {
    const held = this.gate.hold(frame, []);
    if (frame.inputs) {
      const { objects, image } = frame.inputs;
      const { steady } = frame;
      const owners = this.match(objects, steady);
      this.fillGaps(owners);
      objects.forEach((object, slot) => {
        const track = owners[slot] ?? this.begin(object, frame.time);
        track.object = object;
        track.steady = steady;
        track.last = this.gate.latest;
        track.lastTime = frame.time;
        track.seenAt = this.pushed;
        this.record(track, { held, steady }, tracked(object, track.particle));
      });
      this.open.push({ slot: this.pushed, image, held, steady });
    }
    this.pushed++;
    this.endTracks();
    this.gate.release(this.open[0]?.slot);
  }

  finish(): void {
    this.gate.finish();
  }

  /** Each track, oldest first, takes the nearest free object in its search box. */
  private match(objects: readonly DetectedObject[], steady: Steadying | undefined): (Track | undefined)[] {
    const box = this.settings.search + ROUNDING;
    const owners = new Array<Track | undefined>(objects.length).fill(undefined);
    const index = new PointIndex(objects, 1);
    let lastObject: DetectedObject;
    let centre: Position;
    const accept = (slot: number): boolean =>
      owners[slot] === undefined &&
      Math.abs(objects[slot].x - centre.x) <= box &&
      Math.abs(objects[slot].y - centre.y) <= box &&
      samePolarity(lastObject, objects[slot]);
    for (const track of this.tracks) {
      lastObject = track.object;
      centre = carriedPosition(track, steady);
      if (index.search(centre.x, centre.y, box * Math.SQRT2, accept) > 0) owners[index.found[0]] = track;
    }
    return owners;
  }

  private begin(object: DetectedObject, time: number): Track {
    const particle = ++this.particles;
    const track = {
      particle,
      object,
      seenAt: this.pushed,
      masks: [],
      first: this.gate.latest,
      last: this.gate.latest,
      lastTime: time,
      ended: false,
    };
    this.tracks.push(track);
    return track;
  }

  private record(
    track: Track,
    { held, steady }: Pick<OpenFrame, 'held' | 'steady'>,
    object: TrackedObject,
  ): void {
    held.objects.push(object);
    held.lives.push(track);
    if (track.masks.push({ object, steady }) > this.settings.history) track.masks.shift();
  }

  /** Regrows the tracks that have just returned, in each usable frame that they missed. */
  private fillGaps(owners: readonly (Track | undefined)[]): void {
    const latest = this.open.at(-1)?.slot ?? -1;
    const returned = owners
      .filter((track): track is Track => track !== undefined && track.seenAt < latest)
      .sort((a, b) => a.particle - b.particle)
      .map((track) => ({ track, masks: [...track.masks] }));
    const { grid } = this.context;
    for (const frame of this.open) {
      const { slot, image, held, steady } = frame;
      for (const { track, masks } of returned) {
        if (track.seenAt >= slot) continue;
        const carried = masks.map((mask) => carriedPixels(mask, steady, grid));
        if (carried.at(-1)?.length === 0) continue;
        const seed = seedOf(carried, this.quorum, grid.width);
        const fill = (frame.regrowth ??= new Regrowth(image, held.objects)).grow(seed);
        if (!fill) continue;
        const { particle, object } = track;
        this.record(track, frame, { particle, filled: true, polarity: object.polarity, ...fill });
      }
    }
  }

  /** Ends the tracks that the next frame cannot continue, and closes the frames that no gap covers. */
  private endTracks(): void {
    const next = nextTime(this.context.frames, this.pushed);
    const window = wholeFrames(this.settings.window);
    const latest = this.open.at(-1)?.slot ?? -1;
    let earliest = this.pushed;
    this.tracks = this.tracks.filter((track) => {
      const tooYoungToBridge = track.seenAt < latest && track.masks.length < this.quorum;
      track.ended = tooYoungToBridge || missedFrames(track.lastTime, next) > window;
      if (!track.ended) earliest = Math.min(earliest, track.seenAt);
      return !track.ended;
    });
    this.open = this.open.filter(({ slot }) => slot > earliest);
  }
}
