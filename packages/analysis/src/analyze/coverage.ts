import type { Coverage, FrameRow } from '@mbptrack/core';
import { missedFrames } from '@mbptrack/kernels';
import { ByParticle } from '../analyzers/shared/by-particle.js';

export type Segment = Coverage['segments'][number];

/** Records the times of the usable frames, and each track's first and last index among them. */
export class CoverageRecorder {
  readonly times: number[] = [];
  /** This counts all frames, usable or not. */
  frames = 0;
  // These three hold an index plus 1.
  private readonly first = new ByParticle(Int32Array);
  private readonly last = new ByParticle(Int32Array);
  private readonly lastMeasured = new ByParticle(Int32Array);
  private longestGap = 0;
  private validAreaPx = 0;

  /** `validAreaPx` is less than the frame's under a selection. */
  add({ status, time, arrays }: FrameRow, validAreaPx: number): void {
    this.frames++;
    if (status !== 'ok' && arrays.count === 0) return;
    const now = this.times.push(time);
    this.validAreaPx += validAreaPx;
    for (let i = 0; i < arrays.count; i++) {
      const particle = arrays.particle[i];
      if (this.first.get(particle) === 0) this.first.set(particle, now);
      this.last.set(particle, now);
      if (arrays.filled[i]) continue;
      const then = this.lastMeasured.get(particle);
      if (then > 0) this.longestGap = Math.max(this.longestGap, now - then - 1);
      this.lastMeasured.set(particle, now);
    }
  }

  firstTime(particle: number): number {
    return this.times[this.first.get(particle) - 1];
  }

  lastTime(particle: number): number {
    return this.times[this.last.get(particle) - 1];
  }

  finish(): Coverage {
    const { times, longestGap, validAreaPx } = this;
    return { times, ticks: times, segments: this.segments(), longestGap, validAreaPx };
  }

  /** Cuts the series wherever frames are missing or unusable and no track continues across. */
  private segments(): Segment[] {
    const { times } = this;
    const opened = new Int32Array(times.length);
    for (const particle of this.first.particles()) {
      opened[this.first.get(particle) - 1]++;
      opened[this.last.get(particle) - 1]--;
    }
    const segments: Segment[] = [];
    for (let last = 0, first = 0, crossing = 0; last < times.length; last++) {
      crossing += opened[last];
      if (last + 1 < times.length && (crossing > 0 || missedFrames(times[last], times[last + 1]) === 0))
        continue;
      segments.push({ first, last });
      first = last + 1;
    }
    return segments;
  }
}
