import type { Calibrations } from './evaluation.js';
import type { FrameWorker, Replies, Tasks } from './frame-worker.js';

/** Where per-frame work is sent. */
export abstract class TaskPool {
  /** `capacity` is how many tasks to keep under way. */
  constructor(private readonly capacity: number) {}

  abstract setCalibrations(calibrations: Calibrations): void;

  abstract run<Kind extends keyof Tasks>(
    kind: Kind,
    task: Tasks[Kind],
    transfer?: ArrayBuffer[],
  ): Promise<Replies[Kind]>;

  /** Runs `count` tasks, a few at a time, and yields their results in order. */
  async *inOrder<Result>(count: number, start: (index: number) => Promise<Result>): AsyncGenerator<Result> {
    const running: Promise<Result>[] = [];
    for (let next = 0; next < count || running.length > 0;) {
      for (; next < count && running.length < this.capacity; next++) {
        const promise = start(next);
        // A later task may fail first; its error waits for its turn.
        promise.catch(() => undefined);
        running.push(promise);
      }
      yield await (running.shift() as Promise<Result>);
    }
  }
}

/** Does the work on the calling thread, for frames that exist only in its memory. */
export class InlinePool extends TaskPool {
  constructor(private readonly worker: FrameWorker) {
    super(1);
  }

  setCalibrations(calibrations: Calibrations): void {
    this.worker.setCalibrations(calibrations);
  }

  run<Kind extends keyof Tasks>(kind: Kind, task: Tasks[Kind]): Promise<Replies[Kind]> {
    return this.worker[kind](task as never) as Promise<Replies[Kind]>;
  }
}
