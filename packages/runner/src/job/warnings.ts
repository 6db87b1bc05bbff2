import { withFeeders } from '@mbptrack/core';
import type { PlannedJob } from './job.js';

// A stage that warns about every frame would otherwise flood the terminal and run.json.
const MOST_PER_STAGE = 10;

/** Collects each pipeline's warnings, and passes each on once. */
export class Warnings {
  private readonly byPipeline: Set<string>[];
  private readonly keysByPipeline: Set<number>[];
  private readonly byNode = new Map<number, Set<string>>();
  private readonly told = new Set<string>();
  private readonly names: readonly string[];
  private heldBack: Set<string> | undefined;

  constructor(
    { job, plan }: PlannedJob,
    private readonly tell?: (message: string) => void,
  ) {
    this.names = plan.pipelines.map(({ pipeline }) => pipeline.name);
    this.byPipeline = plan.pipelines.map(() => new Set());
    this.keysByPipeline = plan.pipelines.map(
      ({ nodes, images }) => new Set(withFeeders([...nodes.values(), ...images]).map(({ key }) => key)),
    );
    job.warnings.forEach((messages, pipelineIndex) =>
      messages.forEach((message) => this.add(pipelineIndex, message)),
    );
  }

  add(pipelineIndex: number, message: string): void {
    this.byPipeline[pipelineIndex].add(message);
    if (this.told.has(message)) return;
    this.told.add(message);
    if (this.heldBack) this.heldBack.add(message);
    else this.tell?.(message);
  }

  /** The warnings about several pipelines' results wait for `release`, which can say whose each is. */
  holdBack(): void {
    if (this.names.length > 1) this.heldBack ??= new Set();
  }

  release(): void {
    for (const message of this.heldBack ?? []) {
      const owners = this.names.filter((_, i) => this.byPipeline[i].has(message));
      this.tell?.(owners.length < this.names.length ? `${owners.join(', ')}: ${message}` : message);
    }
    this.heldBack = undefined;
  }

  addFromNode(key: number, message: string): void {
    const seen = this.byNode.get(key) ?? new Set();
    if (seen.has(message) || seen.size >= MOST_PER_STAGE) return;
    this.byNode.set(key, seen.add(message));
    const text =
      seen.size < MOST_PER_STAGE ? message : `${message} Further warnings of this stage are left out.`;
    this.keysByPipeline.forEach((keys, pipelineIndex) => keys.has(key) && this.add(pipelineIndex, text));
  }

  of(pipelineIndex: number): string[] {
    return [...this.byPipeline[pipelineIndex]];
  }
}
