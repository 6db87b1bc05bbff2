import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Calibrations } from './evaluation.js';
import type { FrameWorker, Replies, Tasks } from './frame-worker.js';

/** Where per-frame work is sent. */
export abstract class TaskPool {
  /** `capacity` is how many tasks to keep under way. */
  constructor(
    private readonly capacity: number,
    readonly threads: number,
  ) {}

  abstract setCalibrations(calibrations: Calibrations): void;

  /** Any thread does the task, unless `thread` names one. */
  abstract run<Kind extends keyof Tasks>(
    kind: Kind,
    task: Tasks[Kind],
    transfer?: ArrayBuffer[],
    thread?: number,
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

  /**
   * Like `inOrder`, but each thread takes runs of `length` consecutive tasks, so that it can use what it
   * holds from one for the next; `last` ends the task's run. At most a run for each thread waits its turn.
   */
  async *inRuns<Result>(
    count: number,
    length: number,
    start: (index: number, last: number, thread?: number) => Promise<Result>,
  ): AsyncGenerator<Result> {
    if (this.threads === 1) return yield* this.inOrder(count, (index) => start(index, count - 1));
    if (length <= 1) return yield* this.inOrder(count, (index) => start(index, index));
    const depth = Math.floor(this.capacity / this.threads);
    const lanes = Array.from({ length: this.threads }, (_, thread) => ({
      next: thread * length,
      running: 0,
    }));
    const started = new Map<number, Promise<Result>>();
    let wanted = 0;
    let stopped = false;
    const feed = (): void =>
      lanes.forEach((lane, thread) => {
        const end = stopped ? 0 : Math.min(count, wanted + this.threads * length);
        while (lane.next < end && (lane.running < depth || lane.next === wanted)) {
          const last = Math.min(count, lane.next - (lane.next % length) + length) - 1;
          const promise = start(lane.next, last, thread);
          started.set(lane.next, promise);
          lane.running++;
          lane.next++;
          if (lane.next % length === 0) lane.next += (this.threads - 1) * length;
          // A failed task's error waits for its turn.
          const settle = (): void => {
            lane.running--;
            feed();
          };
          promise.then(settle, () => undefined);
        }
      });
    try {
      for (; wanted < count; wanted++) {
        feed();
        const result = await (started.get(wanted) as Promise<Result>);
        started.delete(wanted);
        yield result;
        // Results that are all at hand would otherwise keep the threads' replies from being heard.
        await nextTurn();
      }
    } finally {
      stopped = true;
    }
  }
}

/** Does the work on the calling thread, for frames that exist only in its memory. */
export class InlinePool extends TaskPool {
  constructor(private readonly worker: FrameWorker) {
    super(1, 1);
  }

  setCalibrations(calibrations: Calibrations): void {
    this.worker.setCalibrations(calibrations);
  }

  run<Kind extends keyof Tasks>(kind: Kind, task: Tasks[Kind]): Promise<Replies[Kind]> {
    return this.worker[kind](task as never) as Promise<Replies[Kind]>;
  }
}
