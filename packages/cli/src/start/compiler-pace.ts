import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setFlagsFromString } from 'node:v8';

/** Bytes of bytecode that a function runs between V8's looks at it. */
const BUDGET = { usual: 67_584, patient: 400_000 };

const setBudget = (bytes: number): void => setFlagsFromString(`--interrupt-budget=${bytes}`);

/** Cached code, Node's own too, is valid only under the flags that it was made with. So they change late, and back. */
function onFirstWorker(): void {
  unsubscribe('worker_threads', onFirstWorker);
  setBudget(BUDGET.patient);
  process.prependOnceListener('exit', () => setBudget(BUDGET.usual));
}

/**
 * Lets functions grow hotter before V8 optimizes them, which saves up to a tenth of a short series' time: every
 * thread compiles for itself, on the cores that the workers need. For our own processes, never a user's program.
 */
export function optimizeLaterWithWorkers(): void {
  // The V8 of Node 20; later ones lack the flag. Unlike the event "worker", the channel tells at once.
  if (process.versions.v8.startsWith('11.3.')) subscribe('worker_threads', onFirstWorker);
}
