import type { Plot } from '@mbptrack/core';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { PackedPlot, PackedStep } from '../../src/page-data.js';
import { Figure } from '../figures/figure.js';
import { formatNumber, sentence } from '../format.js';

/** Plots of one quantity share an axis, so that they can be compared. */
function plotOf({ title, label, lines, values, stride }: PackedPlot, all: readonly PackedPlot[]): Plot {
  const alike = all
    .filter((other) => other.label === label)
    .flatMap((other) => [...other.values, ...Object.values(other.lines)]);
  const [low, high] = [Math.min, Math.max].map((pick) => alike.reduce<number>((a, b) => pick(a, b ?? 0), 0));
  const end = Math.max(5, values.length * stride + 1);
  const levels = Object.entries(lines).filter(([, level]) => level !== null);
  return {
    name: title.toLowerCase(),
    title,
    caption: stride > 1 ? `One candidate in ${stride}.` : undefined,
    x: { label: 'Candidate', range: [0, end] },
    y: {
      label: sentence(label).slice(0, -1),
      range: [low, high + 0.12 * (2 + levels.length) * (high - low)],
    },
    layers: [
      { type: 'points', x: values.map((_, i) => i * stride + 1), y: values },
      ...levels.map(([name, level]) => ({
        type: 'line' as const,
        x: [0, end],
        y: [level, level],
        label: `${name} ${formatNumber(level)}`,
        fit: true,
      })),
    ],
    // A saved plot has no heading.
    annotations: [title],
  };
}

export function DiagnosticPlots({ step: { id, plots } }: { readonly step: PackedStep }): JSX.Element {
  const declared = useMemo(() => plots.map((plot) => plotOf(plot, plots)), [plots]);
  return (
    <section>
      <h2>What {id} measured</h2>
      <div class="figures small">
        {declared.map((plot) => (
          <Figure of={plot} height={250} compact />
        ))}
      </div>
    </section>
  );
}
