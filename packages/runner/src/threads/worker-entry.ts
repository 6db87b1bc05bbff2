import { deserialize } from 'node:v8';
import { type Calibrations, buffersIn, type FrameWorker, type Replies, type Tasks } from '@mbptrack/core';
import { serve } from './serve.js';

export interface Request {
  readonly kind: keyof Tasks;
  readonly task: Tasks[keyof Tasks];
  readonly job: SharedArrayBuffer;
  readonly frameHashes: Int32Array;
  readonly calibrations: SharedArrayBuffer;
}

function unshare(shared: SharedArrayBuffer): unknown {
  return deserialize(Buffer.from(new Uint8Array(shared)));
}

/** Makes the function that a worker module exports for piscina. */
export function serveTasks(
  start: (job: unknown, frameHashes: Int32Array) => Promise<FrameWorker>,
): (request: Request) => Promise<unknown> {
  let started: Promise<FrameWorker> | undefined;
  let calibrationBytes = 0;
  return serve(
    async ({ kind, task, job, frameHashes, calibrations }: Request): Promise<Replies[keyof Tasks]> => {
      const worker = await (started ??= start(unshare(job), frameHashes));
      // Calibrations are only ever added, so their size tells whether they have changed.
      if (calibrations.byteLength !== calibrationBytes) {
        calibrationBytes = calibrations.byteLength;
        worker.setCalibrations(unshare(calibrations) as Calibrations);
      }
      return worker[kind](task as never);
    },
    (reply) =>
      'transferred' in reply
        ? buffersIn(reply).concat((reply.record?.buffer as ArrayBuffer | undefined) ?? [])
        : [],
  );
}
