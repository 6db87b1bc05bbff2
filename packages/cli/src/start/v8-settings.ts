// Settings of V8 for our own processes. The library never changes those of a user's program.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setFlagsFromString } from 'node:v8';

/**
 * Bytes of bytecode that a function runs between V8's looks at it. Letting functions grow hotter saves up to a
 * tenth of a short series' time: every thread compiles for itself, on the cores that the workers need.
 */
const INTERRUPT_BUDGET = { flag: '--interrupt-budget', usual: 67_584, ours: 400_000 };
/** V8 lets a heap grow to four times what is in use. Collecting sooner costs a twentieth of the time. */
const HEAP_GROWTH = { flag: '--heap-growing-percent', usual: 0, ours: 40 };
const LARGE_PROCESS_KB = 410_000;
const LOOK_EVERY_MS = 250;

/** Cached code, Node's own too, is valid only under the flags that it was made with. So they change late, and back. */
function change({ flag, usual, ours }: typeof INTERRUPT_BUDGET): void {
  setFlagsFromString(`${flag}=${ours}`);
  process.prependOnceListener('exit', () => setFlagsFromString(`${flag}=${usual}`));
}

function onFirstWorker(): void {
  unsubscribe('worker_threads', onFirstWorker);
  change(INTERRUPT_BUDGET);
  const watch = setInterval(() => {
    if (process.resourceUsage().maxRSS < LARGE_PROCESS_KB) return;
    clearInterval(watch);
    change(HEAP_GROWTH);
  }, LOOK_EVERY_MS).unref();
}

export function tuneV8WithWorkers(): void {
  // The V8 of Node 20; later ones have other flags. Unlike the event "worker", the channel tells at once.
  if (process.versions.v8.startsWith('11.3.')) subscribe('worker_threads', onFirstWorker);
}
