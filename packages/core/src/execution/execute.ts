import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Message } from '../model/notice.js';
import type { Motion } from '../model/motion.js';
import { createImage, createMask } from '../model/raster.js';
import { BufferPool } from './buffer-pool.js';
import type { Progress } from './calibrate.js';
import { FrameValues } from './frame-values.js';
import { buffersIn, type FrameRecord, type Replies } from './frame-worker.js';
import type { GraphNode } from './graph.js';
import { unpackTable, type ObjectTable } from './object-table.js';
import type { Plan } from './plan.js';
import { fromBytes } from './record-bytes.js';
import { longestRun, runEdges, STAGGER } from './runs.js';
import { Sequencer, type HeldFrame } from './sequencer.js';
import { isAbsent, type Absent, type Value } from './values.js';
import type { TaskPool } from './task-pool.js';

/** A frame that has been through every stage. Its images are reused once the consumer returns. */
export interface FinishedFrame extends HeldFrame {
  readonly record: FrameRecord;
  readonly buffers: readonly ArrayBuffer[];
}

/** Keeps frames' records, so that they need not be made again. */
export interface Journal {
  has(offset: number): boolean;
  read(offset: number): Uint8Array | undefined;
  append(offset: number, record: Uint8Array): void;
  flush(): void;
}

interface Execution {
  readonly plan: Plan;
  readonly pool: TaskPool;
  readonly journal?: Journal;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

interface Consumer {
  frame(finished: FinishedFrame): void | Promise<void>;
  warn(key: number, message: Message): void;
}

function revive(
  node: GraphNode,
  value: Replies['frame']['transferred'][number] | Motion,
): Value | ObjectTable | Absent {
  if (isAbsent(value) || 'step' in value) return value;
  if (!(value instanceof ArrayBuffer)) return unpackTable(value);
  const { width, height } = node.grid;
  return node.stage?.output === 'mask'
    ? createMask(width, height, new Uint8Array(value))
    : createImage(width, height, new Float32Array(value));
}

/** Takes every frame through the plan, in order. Returns the milliseconds spent, by node key or step. */
export async function execute(execution: Execution, consumer: Consumer): Promise<Record<string, number>> {
  const { plan, pool, journal } = execution;
  const sequencer = new Sequencer<FinishedFrame>(plan, ({ key }, message) => consumer.warn(key, message));
  const spare = new BufferPool();
  const milliseconds: Record<string, number> = {};
  let bufferSizes: number[] = [];

  const start = async (offset: number, last: number, thread?: number): Promise<Replies['frame']> => {
    const isStored = journal?.has(offset);
    if (isStored && plan.transferred.length === 0) return nextTurn({ transferred: [] });
    const spares = spare.takeSpares(bufferSizes);
    const reply = await pool.run(
      'frame',
      { offset, last, record: !isStored, transferred: true, spares },
      spares,
      thread,
    );
    if (!journal) return reply;
    // A record may wait for hundreds of earlier frames, so it waits in the journal and not in memory.
    if (reply.record) journal.append(offset, reply.record);
    return { transferred: reply.transferred };
  };
  const consume = async (frames: readonly FinishedFrame[]): Promise<void> => {
    for (const finished of frames) {
      const started = performance.now();
      await consumer.frame(finished);
      milliseconds.write = (milliseconds.write ?? 0) + performance.now() - started;
      finished.buffers.forEach((buffer) => spare.give(buffer));
    }
  };

  let done = 0;
  const edges = runEdges(plan.frames.length, longestRun(plan, plan.transferred), pool.threads, STAGGER);
  for await (const reply of pool.inRuns(edges, start)) {
    execution.signal?.throwIfAborted();
    const record = fromBytes((reply.record ?? journal?.read(done)) as Uint8Array) as FrameRecord;
    const values = new FrameValues();
    plan.sparse.forEach((node, i) => values.set(node, revive(node, record.objects[i])));
    plan.transferred.forEach((node, i) => values.set(node, revive(node, reply.transferred[i])));
    for (const [key, message] of record.warnings) consumer.warn(key, message);
    for (const [step, spent] of Object.entries(record.milliseconds))
      milliseconds[step] = (milliseconds[step] ?? 0) + spent;
    const buffers = buffersIn(reply);
    bufferSizes = buffers.map(({ byteLength }) => byteLength);
    await consume(
      sequencer.push({ frame: plan.frames[done], values, alignments: new Map(), record, buffers }),
    );
    done++;
    execution.onProgress?.({ step: 'frames', done, total: plan.frames.length });
  }
  await consume(sequencer.finish());
  return { ...milliseconds, ...sequencer.milliseconds };
}

/** Runs only the per-frame stages, on the given offsets, into the journal. Returns how many it had to do. */
export async function executeShard(
  execution: Execution & { journal: Journal },
  offsets: readonly number[],
): Promise<number> {
  const { plan, pool, journal } = execution;
  const open = offsets.filter((offset) => !journal.has(offset));
  let done = 0;
  const replies = pool.inRuns(runEdges(open.length, longestRun(plan, []), pool.threads), (i, last, thread) =>
    pool.run(
      'frame',
      { offset: open[i], last: open[last], record: true, transferred: false, spares: [] },
      [],
      thread,
    ),
  );
  for await (const { record } of replies) {
    journal.append(open[done], record as Uint8Array);
    done++;
    execution.onProgress?.({ step: 'frames', done, total: open.length });
  }
  journal.flush();
  return done;
}
