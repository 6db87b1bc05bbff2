import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Cell, PluginCode } from '@mbptrack/core';
import type { WrittenTables } from '@mbptrack/run-folder';
import { ROOT } from '../host/installation.js';
import { Thread } from '../threads/thread.js';
import { buffersOf, type FlatFrame } from './flat-frame.js';
import type { Tables, TablesSetup } from './tables.js';

export type TablesRequest =
  | { readonly setup: TablesSetup; readonly plugins: readonly PluginCode[] }
  | { readonly frame: FlatFrame; readonly frameRow: readonly Cell[] }
  | 'finish';

// Trackers release frames in bursts.
const FRAMES_IN_HAND = 8;
// The young generation holds the outlines of a large frame, which then cost the garbage collector nothing.
const YOUNG_GENERATION_MB = 36;

/** Encodes labels, formats rows and runs the analyzers beside the tracking. */
export class TableThread implements Tables {
  private readonly thread: Thread<TablesRequest, WrittenTables | undefined>;
  private readonly waiting: Promise<unknown>[] = [];
  private readonly onAbort = (): void => this.thread.rejectAll(this.signal?.reason);

  constructor(
    setup: TablesSetup,
    plugins: readonly PluginCode[],
    private readonly signal?: AbortSignal,
  ) {
    const entry = pathToFileURL(join(ROOT, 'dist', 'table-worker.cjs'));
    this.thread = new Thread({ entry, depth: FRAMES_IN_HAND + 1, youngGenerationMb: YOUNG_GENERATION_MB });
    signal?.addEventListener('abort', this.onAbort);
    this.send({ setup, plugins });
  }

  async add(frame: FlatFrame, frameRow: readonly Cell[]): Promise<void> {
    this.send({ frame, frameRow }, buffersOf(frame));
    if (this.waiting.length > FRAMES_IN_HAND) await this.waiting.shift();
  }

  async finish(): Promise<WrittenTables> {
    this.send('finish');
    while (this.waiting.length > 1) await this.waiting.shift();
    return (await this.waiting.shift()) as WrittenTables;
  }

  close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    return this.thread.close();
  }

  private send(request: TablesRequest, transfer?: ArrayBuffer[]): void {
    const answer = this.thread.run(request, transfer);
    // An error waits for its turn.
    answer.catch(() => undefined);
    this.waiting.push(answer);
  }
}
