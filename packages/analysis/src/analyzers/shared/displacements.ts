import type { FrameRow, SharedContext } from '@mbptrack/core/plugin';
import { Distribution } from './distribution.js';
import { PATCHES, Patches, PatchSums } from './patches.js';
import { TrustedPositions, type Vectors } from './positions.js';

/** The lags are in cadences. A pair of frames serves the lag that its time difference rounds to, if that is listed. */
export const LAGS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128, 192, 256, 384, 512];
const LAG_INDICES = new Map(LAGS.map((lag, index) => [lag, index]));
const LONGEST_LAG = LAGS[LAGS.length - 1];

/** The sums over the pairs of one lag begin at `lagSums(index)`, in this order. */
export const LagSum = { pairs: 0, lag: 1, lagSquared: 2, squaredPx: 3 } as const;
export const lagSums = (index: number): number => 4 * index;
/** The sums over the pairs of the first lag that only speeds need. */
export const SpeedSum = {
  speed: lagSums(LAGS.length),
  speedSquared: lagSums(LAGS.length) + 1,
} as const;

/** Sums displacements over real pairs of positions: never a filled one, nor one that the edge distorts. */
export class Displacements {
  readonly sums = new PatchSums(SpeedSum.speedSquared + 1);
  readonly speeds = new Distribution();
  private readonly recent: Vectors[] = [];
  private readonly pairs = new Float64Array(PATCHES);
  private readonly squares = new Float64Array(PATCHES);
  private readonly positions: TrustedPositions;
  private readonly patches: Patches;

  constructor({ shared }: SharedContext) {
    this.patches = shared(Patches);
    this.positions = shared(TrustedPositions);
  }

  frame({ time }: FrameRow): void {
    const now = this.positions.latest;
    if (!now) return;
    const patches = this.patches.ofParticles(now.particles);
    while (this.recent.length > 0 && Math.round(time - this.recent[0].time) > LONGEST_LAG)
      this.recent.shift();
    for (const then of this.recent) {
      const index = this.lagIndexOf(then.time, time);
      if (index !== undefined) this.addPairs(then, now, patches, index);
    }
    this.recent.push(now);
  }

  protected lagIndexOf(from: number, to: number): number | undefined {
    return LAG_INDICES.get(Math.round(to - from));
  }

  private addPairs(then: Vectors, now: Vectors, patches: Int8Array, index: number): void {
    const { sums, pairs, squares } = this;
    const found = this.positions.finder.pairsWith(then.particles);
    const [{ x, y }, { x: thenX, y: thenY }] = [now, then];
    const lag = now.time - then.time;
    for (let at = 0; at < found.length; at += 2) {
      const i = found[at];
      const j = found[at + 1];
      const dx = x[j] - thenX[i];
      const dy = y[j] - thenY[i];
      const patch = patches[j];
      pairs[patch]++;
      squares[patch] += dx * dx + dy * dy;
      if (index > 0) continue;
      const speed = Math.sqrt(dx * dx + dy * dy) / lag;
      this.speeds.add(speed);
      sums.add(patch, SpeedSum.speed, speed);
    }
    const base = lagSums(index);
    for (let patch = 0; patch < PATCHES; patch++) {
      const count = pairs[patch];
      if (count === 0) continue;
      sums.add(patch, base + LagSum.pairs, count);
      sums.add(patch, base + LagSum.lag, count * lag);
      sums.add(patch, base + LagSum.lagSquared, count * lag * lag);
      sums.add(patch, base + LagSum.squaredPx, squares[patch]);
      if (index === 0) sums.add(patch, SpeedSum.speedSquared, squares[patch] / (lag * lag));
      pairs[patch] = squares[patch] = 0;
    }
  }
}

/** The steps from each usable frame to the next, for a series in which none are consecutive, as when every second is a copy. */
export class StepsAcrossSkips extends Displacements {
  private previousTime = NaN;
  private isNeeded = true;

  override frame(frame: FrameRow): void {
    if (frame.status !== 'ok') return;
    if (Math.round(frame.time - this.previousTime) <= 1) this.isNeeded = false;
    if (this.isNeeded) super.frame(frame);
    this.previousTime = frame.time;
  }

  protected override lagIndexOf(from: number): number | undefined {
    return from === this.previousTime ? 0 : undefined;
  }
}
