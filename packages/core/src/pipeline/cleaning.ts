import { entriesOf, isMapping, quote, type Draft, type Mapping } from './draft.js';

/** What `clean: true` adds for an input of one kind. Each stage has its name as its id. */
export interface Cleaning {
  /** The input passes through these, in order, before any other stage sees it. */
  readonly chain: readonly string[];
  /** These then read it, with these parameters. */
  readonly beside: Readonly<Record<string, Mapping>>;
}

/** Replaces the key `clean` by its stages, but for those that the pipeline has already or sets to null. */
export function addCleaning(draft: Draft, cleaningFor: (kind: unknown) => Cleaning): void {
  const { clean = false, stages, inputs } = draft.content;
  delete draft.content.clean;
  if (typeof clean !== 'boolean')
    return draft.report(['clean'], `"clean" is ${quote(clean)}. Write true or false.`);
  const [[input, declared] = []] = entriesOf(inputs);
  if (!clean || input === undefined || !isMapping(declared) || !isMapping(stages)) return;
  const { chain, beside } = cleaningFor(declared.kind);
  const entries = Object.values(stages).filter(isMapping);
  const readers = entries
    .filter(({ uses }) => !chain.includes(uses as string))
    .map((entry) => entry.in)
    .filter(isMapping);
  const added: Mapping = {};
  const add = (name: string, image: string, parameters: Mapping = {}): boolean => {
    const given = stages[name];
    if (given === null) Reflect.deleteProperty(stages, name);
    const present = entries.find(({ uses }) => uses === name);
    if (present) present.with = { ...(present.with as Mapping), ...parameters };
    if (given === null || present) return false;
    const own = isMapping(given) ? given : {};
    if ('uses' in own) {
      draft.report(['stages', name], `"clean" needs the id "${name}" for its own stage. Rename this one.`);
      return false;
    }
    Reflect.deleteProperty(stages, name);
    added[name] = { uses: name, in: { image }, ...own, with: { ...parameters, ...(own.with as Mapping) } };
    return true;
  };
  const cleaned = chain.reduce((image, name) => (add(name, image) ? name : image), input);
  for (const ports of readers) for (const port in ports) if (ports[port] === input) ports[port] = cleaned;
  for (const [name, parameters] of Object.entries(beside)) add(name, cleaned, parameters);
  draft.content.stages = Object.assign(Object.create(null), added, stages);
}
