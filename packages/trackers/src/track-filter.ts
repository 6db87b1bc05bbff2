import { defineArrayTracker, param, type ObjectArrays } from '@mbptrack/core/plugin';
import { LifetimeGate, LONG_ENOUGH, type Life } from './lifetime-gate.js';
import { wholeFrames } from './linking.js';

const LEAST_WAIT = 5;

/** A set of particles at one bit each, when they are numbered closely. */
class ParticleSet {
  private readonly words = new Map<number, number>();

  add(particle: number): void {
    const word = Math.floor(particle / 30);
    this.words.set(word, (this.words.get(word) ?? 0) | (1 << (particle % 30)));
  }

  has(particle: number): boolean {
    return ((this.words.get(Math.floor(particle / 30)) ?? 0) & (1 << (particle % 30))) !== 0;
  }
}

export const trackFilter = defineArrayTracker({
  name: 'track-filter',
  summary: 'Drops tracks that live for less than a minimum.',
  role: 'track',
  inputs: { tracks: 'tracks' },
  dropReason: 'its track is shorter than minLifetime',
  parameters: {
    minLifetime: param.duration({
      default: '45 s',
      min: 0,
      max: 1000,
      help:
        "The shortest life to keep, from a track's first frame to its last with both counted, as in tracks.csv. " +
        'Raise it to remove more noise; lower it to study short-lived points.',
    }),
    maxGap: param.duration({
      default: 'auto',
      or: ['auto'],
      min: 0,
      max: 1000,
      help:
        "How long to wait, in usable frames, for a short track to return: at least the tracker's own maxGap. " +
        "auto is minLifetime, or 5 frames if that is more. Set it to the tracker's to hold fewer frames in memory.",
    }),
  },
  start(context) {
    const { minLifetime, maxGap } = context.params;
    const wait = wholeFrames(maxGap === 'auto' ? Math.max(LEAST_WAIT, minLifetime) : maxGap);
    const gate = new LifetimeGate<ObjectArrays | undefined>(context, minLifetime, (objects, indices) =>
      context.emit(objects?.select(indices)),
    );
    const undecided = new Map<number, Life>();
    const kept = new ParticleSet();
    const dropped = new ParticleSet();

    const extend = (particle: number): Life => {
      if (kept.has(particle)) return LONG_ENOUGH;
      const life = undecided.get(particle) ?? { first: gate.latest, last: gate.latest, ended: false };
      life.last = gate.latest;
      undecided.set(particle, life);
      if (dropped.has(particle)) {
        context.warn({
          code: 'filter-gap-too-short',
          message:
            `A track returned after a gap of more than ${wait} frames, when its beginning had been dropped. ` +
            "Set the filter's maxGap to the tracker's.",
        });
      }
      return life;
    };

    return {
      push(frame) {
        const { objects, lives } = gate.hold(frame, frame.inputs?.tracks);
        for (let i = 0; objects && i < objects.count; i++) lives.push(extend(objects.particle[i]));
        for (const [particle, life] of undecided) {
          life.ended = gate.latest - life.last > wait;
          if (gate.passes(life)) kept.add(particle);
          else if (life.ended) dropped.add(particle);
          else continue;
          undecided.delete(particle);
        }
        gate.release();
      },
      finish: () => gate.finish(),
    };
  },
});
