// Outlier rejection for steps. A track that passes to a neighbour makes one long step, which would outweigh many true
// ones in a mean square. In go each frame's positions, and each track is cut into legs at such jumps.
import { ByParticle } from './by-particle.js';
import type { Vectors } from './positions.js';

/** A jump's square is so many times the geometric mean. Fewer than one Gaussian step in ten million is that long. */
const JUMP = 30;

export class Jumps {
  /** Each track's present leg, counted from 1. */
  private readonly legs = new ByParticle(Int32Array);
  private readonly last = { x: new ByParticle(), y: new ByParticle(), time: new ByParticle() };
  /** The sums of the logarithms of the squared steps so far, for each track and for all. */
  private readonly ofTrack = { sum: new ByParticle(), count: new ByParticle(Int32Array) };
  private readonly ofAll = { sum: 0, count: 0 };

  /** Returns each position's leg, and 1 where that leg begins with it. */
  add({ time, particles, x, y }: Vectors): { legs: Int32Array; hasJumped: Uint8Array } {
    const { legs, last, ofTrack, ofAll } = this;
    const logs = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) {
      const particle = particles[i];
      const squared = (x[i] - last.x.get(particle)) ** 2 + (y[i] - last.y.get(particle)) ** 2;
      logs[i] = legs.get(particle) ? Math.log(squared / (time - last.time.get(particle))) : NaN;
      if (!Number.isFinite(logs[i])) continue;
      ofAll.sum += logs[i];
      ofAll.count++;
    }
    const found = { legs: new Int32Array(x.length), hasJumped: new Uint8Array(x.length) };
    for (let i = 0; i < x.length; i++) {
      const particle = particles[i];
      // A step must stand out in its track too, or a fast track would be all jumps.
      const usual = Math.max(
        ofAll.sum / ofAll.count,
        ofTrack.sum.get(particle) / ofTrack.count.get(particle) || -Infinity,
      );
      if (!legs.get(particle) || logs[i] > usual + Math.log(JUMP)) found.hasJumped[i] = 1;
      legs.set(particle, (found.legs[i] = legs.get(particle) + found.hasJumped[i]));
      last.x.set(particle, x[i]);
      last.y.set(particle, y[i]);
      last.time.set(particle, time);
      if (!Number.isFinite(logs[i])) continue;
      ofTrack.sum.add(particle, logs[i]);
      ofTrack.count.add(particle, 1);
    }
    return found;
  }
}
