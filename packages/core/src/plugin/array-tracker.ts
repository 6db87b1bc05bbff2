// A sequence stage that takes and gives each frame's objects as typed arrays. Thousands of small objects that are
// held for some frames cost more to collect than to link.
import type { ObjectArrays } from '../model/objects.js';
import type { WithOptionalHelp } from './declared-columns.js';
import type { ParameterSet } from './parameters.js';
import type { Inputs, Ports, SequenceContext, SequenceFrame, SequenceStage } from './stage.js';

type InArrays<Value> = Value extends readonly unknown[] ? ObjectArrays : Value;

export interface ArrayFrame<In extends Ports = Ports> extends Omit<SequenceFrame, 'inputs'> {
  readonly inputs: { readonly [Name in keyof In]: InArrays<Inputs<In>[Name]> } | null;
}

export interface ArrayContext<Declared extends ParameterSet = ParameterSet> extends Omit<
  SequenceContext<Declared>,
  'emit'
> {
  /** As a sequence stage's `emit`. Give an input or a selection from it, or nothing for a frame without objects. */
  emit(objects?: ObjectArrays): void;
}

export interface ArrayRun<In extends Ports = Ports> {
  push(frame: ArrayFrame<In>): void;
  finish(): void;
}

interface ArrayTracker<In extends Ports, Declared extends ParameterSet> extends Omit<
  SequenceStage<In, Declared>,
  'kind' | 'output' | 'start'
> {
  start(context: ArrayContext<Declared>): ArrayRun<In>;
}

export function defineArrayTracker<const In extends Ports, Declared extends ParameterSet>(
  stage: WithOptionalHelp<ArrayTracker<In, Declared>>,
): SequenceStage {
  return { ...stage, kind: 'sequence', output: 'tracks', takesArrays: true } as unknown as SequenceStage;
}
