import type { Pipeline } from '../model/run-record.js';

/** The ids of a stage and of all that feed it, inputs included, in running order. */
export function upstreamOf(pipeline: Pipeline, id: string): string[] {
  const needed = new Set([id]);
  for (const [name, entry] of Object.entries(pipeline.stages).reverse()) {
    if (needed.has(name)) Object.values(entry.in).forEach((feeder) => needed.add(feeder));
  }
  return [...Object.keys(pipeline.inputs), ...Object.keys(pipeline.stages)].filter((name) =>
    needed.has(name),
  );
}
