import type { JSX } from 'preact';
import type { RunData, ShownFrame } from '../../src/page-data.js';
import type { Answer, Extent } from '../../src/served-data.js';
import { ask, messageOf } from '../data/server.js';
import { plural } from '../format.js';
import { pause, useLoading, type Loading } from '../hooks.js';
import type { Session } from '../session.js';

/** Stepping through frames starts no work on those that are only passed. */
const REST_MS = 60;
/** So many may differ only because the tracking began later than the run's. */
const FEW_UNLIKE = { count: 3, share: 0.1 };

export type Trial<Result> = Result & Extent & { readonly info: ShownFrame };

/** The session's frame, taken through the stages with its settings: first the per-frame ones, then all. */
export function useTrial<Name extends 'redo' | 'explain', Result>(
  { index, settings: all, runIndex }: Session,
  run: RunData,
  name: Name,
  unpack: (answer: Answer<Name>) => Promise<Result>,
): Loading<Trial<Result>> {
  const [info, settings] = [run.frames[index], all[runIndex]];
  return useLoading(
    async (signal, meanwhile) => {
      const attempt = async (whole: boolean): Promise<Trial<Result>> => {
        const answer = await ask<'redo' | 'explain'>(
          run,
          name,
          { frame: info.frame, settings, whole },
          signal,
        );
        const { stage, clip, isWhole, unlike } = answer;
        return { ...(await unpack(answer as Answer<Name>)), stage, clip, isWhole, unlike, info };
      };
      await pause(REST_MS, signal);
      const first = await attempt(false);
      if (first.isWhole) return first;
      meanwhile(first);
      return attempt(true);
    },
    [info, settings],
  );
}

export function TrialStatus({ trial }: { readonly trial: Loading<Trial<unknown>> }): JSX.Element {
  const { value, error, isPending } = trial;
  if (error)
    return (
      <p class="problem" role="alert">
        {messageOf(error)}
      </p>
    );
  if (isPending) {
    return (
      <p class="hint working">
        {value && !value.isWhole
          ? `Done as far as ${value.stage}. Tracking through the frames round this one…`
          : 'Working…'}
      </p>
    );
  }
  const { clip, unlike, info } = value as Trial<unknown>;
  const extent = clip
    ? `Tracked on frames ${clip.first}–${clip.last}.`
    : 'Every stage was run on this frame.';
  if (!unlike) return <p class="hint">{extent}</p>;
  const isMany = unlike > Math.max(FEW_UNLIKE.count, FEW_UNLIKE.share * info.objects);
  return (
    <p class={isMany ? 'problem' : 'hint'}>
      {extent} Even with the run's own parameters, that differs from its tables in {plural(unlike, 'object')}.
      {isMany &&
        ' Edits or another release of mbptrack may have made them: run the pipeline again before you tune it.'}
    </p>
  );
}
