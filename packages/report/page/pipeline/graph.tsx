import type { Pipeline } from '@mbptrack/core';
import type { JSX } from 'preact';
import { BOX, layOut } from './layout.js';

const LONGEST_LABEL = 16;
const clipped = (text: string): string =>
  text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;

export function PipelineGraph({ pipeline }: { readonly pipeline: Pipeline }): JSX.Element {
  const { nodes, edges, box } = layOut(pipeline);
  return (
    <svg
      class="graph"
      role="img"
      aria-label="The pipeline's graph"
      viewBox={`${box.x} ${box.y} ${box.width} ${box.height}`}
      style={{ maxWidth: `${box.width}px`, minWidth: `${0.65 * box.width}px` }}
    >
      <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {edges.map(({ label, path }) => (
        <path class="edge" d={path} marker-end="url(#arrow)">
          <title>{label}</title>
        </path>
      ))}
      {nodes.map(({ id, detail, role, x, y }) => (
        <g class={`node ${role}`} transform={`translate(${x} ${y})`}>
          <title>{id}</title>
          <rect {...BOX} rx={role === 'input' ? BOX.height / 2 : 7} />
          <text x={BOX.width / 2} y={detail ? 20 : 28}>
            {clipped(id)}
          </text>
          <text class="detail" x={BOX.width / 2} y="36">
            {clipped(detail)}
          </text>
        </g>
      ))}
    </svg>
  );
}
