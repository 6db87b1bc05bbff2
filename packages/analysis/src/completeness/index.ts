import { toNotice, FORMAT_VERSION, type Message } from '@mbptrack/core';
import type { Completeness } from '../model/completeness.js';
import { correctedOf, frozenOf, leastHeightInRms, rounded } from './corrected.js';
import { correct } from './correction.js';
import type { Evidence } from './evidence.js';
import { selectionOf } from './selection.js';
import { plotsOf } from './plots.js';
import { mainFigures, notesOn, sentenceOf } from './text.js';

export type * from '../model/completeness.js';
export { Timeline, type Evidence, type Measures, type RealRow } from './evidence.js';
export { RecoveryTally, type JudgedObject } from './recovery.js';
export { formatCompleteness } from './text.js';

/** The content of completeness.json. */
export function completenessOf(
  evidence: Evidence,
  run: Pick<Completeness, 'pipeline' | 'seed'> & {
    readonly minHeight?: number;
    readonly notes: readonly Message[];
  },
): Completeness {
  const { pipeline, seed } = run;
  const leastInRms = leastHeightInRms(evidence, run.minHeight);
  const correction = correct(evidence, leastInRms, seed);
  const selection = selectionOf(evidence, correction);
  const { corrected, warnings } = correctedOf(evidence, correction, selection, leastInRms);
  const falseShare = { ...rounded(correction.falseShare), source: evidence.falseShare.source };
  const test = { ...selection, falseShare, frozen: frozenOf(evidence, correction), corrected };
  const notices = [
    ...warnings.map((warning) => toNotice(warning)),
    ...[...notesOn(test), ...run.notes].map((note) => toNotice(note, { level: 'note' })),
  ];
  return {
    formatVersion: FORMAT_VERSION,
    pipeline,
    seed,
    ...test,
    sentence: sentenceOf(pipeline, test),
    notes: notices.map(({ message }) => message),
    notices,
    figures: mainFigures(test, evidence.summary),
    plots: plotsOf(test),
  };
}
