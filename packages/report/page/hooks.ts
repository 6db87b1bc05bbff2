import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';

export interface Loading<Value> {
  /** The latest result. The one before stays until the next is there, so nothing blinks. */
  readonly value?: Value;
  readonly error?: unknown;
  readonly isPending: boolean;
}

/** `load` may give provisional results to `meanwhile`. Its signal aborts when the inputs change. */
export function useLoading<Value>(
  load: (signal: AbortSignal, meanwhile: (value: Value) => void) => Promise<Value>,
  inputs: readonly unknown[],
): Loading<Value> {
  const attempt = useMemo(() => new AbortController(), [...inputs]);
  const [state, setState] = useState<{ value?: Value; error?: unknown; settled?: AbortController }>({});
  useEffect(() => {
    const { signal } = attempt;
    const show = (change: typeof state): void => {
      if (!signal.aborted) setState(({ value }) => ({ value, ...change }));
    };
    load(signal, (value) => show({ value })).then(
      (value) => show({ value, settled: attempt }),
      (error: unknown) => show({ error, settled: attempt }),
    );
    return () => attempt.abort();
  }, [attempt]);
  const isPending = state.settled !== attempt;
  return { value: state.value, error: isPending ? undefined : state.error, isPending };
}

/** The same, for what the page cannot do without. */
export function useLoaded<Value>(
  load: (signal: AbortSignal, meanwhile: (value: Value) => void) => Promise<Value>,
  inputs: readonly unknown[],
): Value | undefined {
  const { value, error } = useLoading(load, inputs);
  if (error) throw error;
  return value;
}

/** Lets a quick run of changes pass before work begins. It never ends once the signal aborts. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => setTimeout(() => !signal.aborted && resolve(), milliseconds));
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setSize({ width: contentRect.width, height: contentRect.height }),
    );
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return size;
}

/** Whether the focused control has its own use for a key. */
function belongsToControl({ target, key }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) return false;
  if (target.matches('select, textarea, input[type=number], input[type=text]')) return true;
  if (target.matches('input[type=range]')) return /^(Arrow|Home|End)/.test(key);
  // After a mouse click, the space bar should still play.
  return key === ' ' && target.matches('button, input, summary') && target === focusedByKeyboard;
}

let focusedByKeyboard: EventTarget | null = null;
addEventListener('keyup', (event) => event.key === 'Tab' && (focusedByKeyboard = event.target));
addEventListener('pointerdown', () => (focusedByKeyboard = null));

/** Binds keys by their `KeyboardEvent.key`, letters in lower case. Arrows may have `Shift+` in front, and letters `Ctrl+`. */
export function useKeys(actions: Readonly<Record<string, () => void>>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.altKey || belongsToControl(event)) return;
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const withControl = event.ctrlKey || event.metaKey;
      const withShift = event.shiftKey && (withControl || key.startsWith('Arrow'));
      const action = latest.current[`${withControl ? 'Ctrl+' : ''}${withShift ? 'Shift+' : ''}${key}`];
      if (!action) return;
      event.preventDefault();
      action();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}
