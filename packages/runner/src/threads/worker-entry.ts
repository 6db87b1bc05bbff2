import { deserialize } from 'node:v8';
import {
  messageOf,
  UserError,
  type Calibrations,
  buffersIn,
  type FrameWorker,
  type Replies,
  type Tasks,
} from '@mbptrack/core';
import { move, transferableSymbol, valueSymbol } from 'piscina';

export interface Request {
  readonly kind: keyof Tasks;
  readonly task: Tasks[keyof Tasks];
  readonly job: SharedArrayBuffer;
  readonly calibrations: SharedArrayBuffer;
}

/** Errors travel as data, since cloning drops their class. */
export type Response =
  | { readonly reply: Replies[keyof Tasks] }
  | { readonly message: string; readonly isUsers: boolean; readonly stack?: string };

function unshare(shared: SharedArrayBuffer): unknown {
  return deserialize(Buffer.from(new Uint8Array(shared)));
}

/** Makes the function that a worker module exports for piscina. */
export function serveTasks(
  start: (job: unknown) => Promise<FrameWorker>,
): (request: Request) => Promise<unknown> {
  let started: Promise<FrameWorker> | undefined;
  let calibrationBytes = 0;
  const serve = async ({ kind, task, job, calibrations }: Request): Promise<unknown> => {
    try {
      const worker = await (started ??= start(unshare(job)));
      // Calibrations are only ever added, so their size tells whether they have changed.
      if (calibrations.byteLength !== calibrationBytes) {
        calibrationBytes = calibrations.byteLength;
        worker.setCalibrations(unshare(calibrations) as Calibrations);
      }
      const reply = await worker[kind](task as never);
      const buffers = 'transferred' in reply ? buffersIn(reply) : [];
      return move({ [transferableSymbol]: buffers, [valueSymbol]: { reply } } as never);
    } catch (error) {
      const origin = error instanceof Error && error.cause instanceof Error ? error.cause : error;
      return {
        message: messageOf(error),
        isUsers: error instanceof UserError,
        stack: (origin as Error)?.stack,
      };
    }
  };
  // One task at a time: readers and kernels keep scratch memory.
  let queue: Promise<unknown> = Promise.resolve();
  return (request) => (queue = queue.then(() => serve(request)));
}
