import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunData } from '../../src/page-data.js';
import type { Review, ReviewChange } from '../../src/served-data.js';
import { ask, messageOf } from '../data/server.js';

export interface Reviewing {
  /** As it is on disk: nothing shows as done before the server has written it. */
  readonly review?: Review;
  readonly problem?: string;
  readonly isSaving: boolean;
  /** Changes go one after another, so a function is given the review that the last one left. Null if it was refused. */
  change(change: ReviewChange | ((review: Review) => ReviewChange)): Promise<Review | null>;
}

export function useReview(run: RunData): Reviewing {
  const [state, setState] = useState<{ review?: Review; problem?: string }>({});
  const [waiting, setWaiting] = useState(0);
  const latest = useRef<Promise<Review | undefined>>(Promise.resolve(undefined));

  const send = (change: Parameters<Reviewing['change']>[0] | null): Promise<Review | null> => {
    setWaiting((count) => count + 1);
    const outcome = latest.current.then(async (before) => {
      try {
        const given = typeof change === 'function' ? (before ? change(before) : null) : change;
        return { review: await ask(run, 'review', { change: given }) };
      } catch (error) {
        // The file may be what has changed.
        const review = await ask(run, 'review', { change: null }).catch(() => before);
        return { review, problem: messageOf(error) };
      }
    });
    latest.current = outcome.then(({ review }) => review);
    return outcome.then((next) => {
      setState(next);
      setWaiting((count) => count - 1);
      return next.problem ? null : (next.review ?? null);
    });
  };
  useEffect(() => void send(null), []);
  return { ...state, isSaving: waiting > 0, change: send };
}
