import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

/** The latest result of `load`. The one before stays until the next is there, so nothing blinks. */
export function useLoaded<Value>(load: () => Promise<Value>, inputs: readonly unknown[]): Value | undefined {
  const [state, setState] = useState<{ value?: Value; error?: unknown }>({});
  useEffect(() => {
    let wanted = true;
    load().then(
      (value) => wanted && setState({ value }),
      (error: unknown) => wanted && setState({ error }),
    );
    return () => void (wanted = false);
  }, [...inputs]);
  if (state.error) throw state.error;
  return state.value;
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
  if (target.matches('select, textarea, input[type=number]')) return true;
  if (target.matches('input[type=range]')) return /^(Arrow|Home|End)/.test(key);
  // After a mouse click, the space bar should still play.
  return key === ' ' && target.matches('button, input, summary') && target === focusedByKeyboard;
}

let focusedByKeyboard: EventTarget | null = null;
addEventListener('keyup', (event) => event.key === 'Tab' && (focusedByKeyboard = event.target));
addEventListener('pointerdown', () => (focusedByKeyboard = null));

/** Binds keys by their `KeyboardEvent.key`, letters in lower case. Arrows may have `Shift+` in front. */
export function useKeys(actions: Readonly<Record<string, () => void>>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => {
      if (event.ctrlKey || event.metaKey || event.altKey || belongsToControl(event)) return;
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const action = latest.current[event.shiftKey && key.startsWith('Arrow') ? `Shift+${key}` : key];
      if (!action) return;
      event.preventDefault();
      action();
    };
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}
