import type { Progress } from '@mbptrack/api';

const REDRAW_MS = 100;
// A log file gets a line now and then in place of a bar.
const LOG_INTERVAL_MS = 10_000;
const BAR_WIDTH = 24;

export function clock(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Headers and file names may hold escape codes, which must not reach the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

/** Progress and warnings, on stderr. */
export class Terminal {
  private step: { name: string; startedMs: number; startedAt: number } | undefined;
  private drawnMs = 0;
  private hasBar = false;

  constructor(
    private readonly stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'> = process.stderr,
  ) {}

  readonly warn = (message: string): void => this.say(`Warning: ${message}`);

  readonly progress = ({ step, done, total }: Progress, now = performance.now()): void => {
    if (this.step?.name !== step || done < this.step.startedAt) {
      this.step = { name: step, startedMs: now, startedAt: done };
      this.drawnMs = this.stream.isTTY ? -Infinity : now;
    }
    if (done < total && now - this.drawnMs < (this.stream.isTTY ? REDRAW_MS : LOG_INTERVAL_MS)) return;
    this.drawnMs = now;
    const { startedMs, startedAt } = this.step;
    const left =
      done > startedAt && done < total
        ? `, ${clock((((now - startedMs) / (done - startedAt)) * (total - done)) / 1000)} left`
        : '';
    const count = `${done}/${total}${left}`;
    if (!this.stream.isTTY) return this.say(`${step}: ${count}`);
    const bar = '█'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
    this.stream.write(`\r${`${step} ${bar} ${count}`.slice(0, (this.stream.columns || 80) - 1)}\x1b[K`);
    this.hasBar = true;
  };

  say(message: string): void {
    this.clear();
    this.stream.write(`${printable(message)}\n`);
  }

  clear(): void {
    if (this.hasBar) this.stream.write('\r\x1b[K');
    this.hasBar = false;
  }
}
