import { dot, ruleY } from '@observablehq/plot';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { PackedPlot, PackedStep } from '../../src/page-data.js';
import { DATA, FIT, INK, notes, seriesColour, type Chart } from '../figures/chart.js';
import { Figure } from '../figures/figure.js';
import { formatNumber, sentence } from '../format.js';

const levelsOf = ({ lines }: PackedPlot): [string, number][] =>
  Object.entries(lines).filter(([, level]) => level !== null);

/** Plots of one quantity share an axis, so that they can be compared. */
function chartOf(plot: PackedPlot, all: readonly PackedPlot[]): Chart {
  const alike = all.filter(({ label }) => label === plot.label);
  const values = alike.flatMap((it) => [...it.values, ...Object.values(it.lines)]).map((value) => value ?? 0);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), 0));
  const lines = levelsOf(plot).map(([name, level], i) => ({
    name,
    level,
    colour: i === 0 ? FIT : seriesColour(i),
  }));
  const crowded = plot.values.length > 600;
  return {
    x: { label: 'Candidate', domain: [0, Math.max(5, plot.values.length * plot.stride + 1)] },
    y: {
      label: sentence(plot.label).slice(0, -1),
      domain: [low, high + (0.12 * (1 + lines.length) * (high - low) || 1)],
    },
    marks: [
      dot(plot.values, {
        x: (_: unknown, i: number) => i * plot.stride + 1,
        y: (value: number | null) => value,
        ...{ r: crowded ? 1.2 : 1.8, fill: DATA, fillOpacity: crowded ? 0.55 : 0.8 },
      }),
      lines.map(({ level, colour }) => ruleY([level], { stroke: colour, strokeWidth: 1.6 })),
      // A saved plot has no heading, so the title is repeated inside.
      notes([
        [plot.title, INK],
        ...lines.map(({ name, level, colour }) => [`${name} ${formatNumber(level)}`, colour] as const),
      ]),
    ],
  };
}

export function DiagnosticPlots({ step: { id, plots } }: { readonly step: PackedStep }): JSX.Element | null {
  const charts = useMemo(() => plots.map((plot) => chartOf(plot, plots)), [plots]);
  if (plots.length === 0) return null;
  return (
    <section>
      <h2>What {id} measured</h2>
      <div class="figures small">
        {plots.map(({ title, stride }, i) => (
          <Figure
            title={title}
            chart={charts[i]}
            height={250}
            caption={stride > 1 ? `One candidate in ${stride}.` : undefined}
            compact
          />
        ))}
      </div>
    </section>
  );
}
