import type { PackedStep } from '../../src/page-data.js';

/** `unknown` is for an output that did not fit in the report. */
export type Presence = 'present' | 'absent' | 'invalid' | 'unknown';

/** What one step made of one point. */
export interface Finding {
  readonly step: Pick<PackedStep, 'id' | 'uses' | 'from' | 'dropReason'>;
  readonly presence: Presence;
  /** Why the step rejected the object that holds the point, if it says. */
  readonly rejection?: string;
}

export interface Drop {
  readonly id: string;
  readonly reason: string;
  /** False when the walk met an output that is not in the report. */
  readonly certain: boolean;
}

/** Stages whose ports are all equals. Any other stage acts on its first port and consults the rest. */
const JOINS = new Set(['union', 'vote']);

function reasonOf({ step, presence, rejection }: Finding): string {
  if (step.uses === null) return 'the pixel is invalid in the input';
  return (
    rejection ??
    step.dropReason ??
    (presence === 'invalid' ? 'it marks the pixel as invalid' : 'its output leaves the point out')
  );
}

/** The steps that lost a point, given the findings with the result last. None when the result holds it. */
export function findDrops(findings: readonly Finding[]): Drop[] {
  const byId = new Map(findings.map((finding) => [finding.step.id, finding]));
  const drops: Drop[] = [];
  const visited = new Set<Finding>();
  const walk = (finding: Finding): void => {
    if (visited.has(finding) || finding.presence === 'present') return;
    visited.add(finding);
    const { id, uses, from } = finding.step;
    if (finding.presence === 'unknown') {
      drops.push({ id, reason: 'its output is too large for the report', certain: false });
      return;
    }
    const sources = (JOINS.has(uses ?? '') ? from : from.slice(0, 1)).flatMap(
      (source) => byId.get(source) ?? [],
    );
    if (sources.length === 0 || sources.some(({ presence }) => presence === 'present')) {
      drops.push({ id, reason: reasonOf(finding), certain: true });
    }
    sources.forEach(walk);
  };
  findings.slice(-1).forEach(walk);
  return drops;
}
