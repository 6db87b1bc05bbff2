import type { Pipeline } from '@mbptrack/core';

export const BOX = { width: 128, height: 46 };
const PITCH = { x: 168, y: 72 };
/** How much higher an edge arches for each column that it passes over. */
const ARCH = 15;

export interface GraphNode {
  readonly id: string;
  readonly detail: string;
  readonly role: 'input' | 'stage' | 'result';
  /** The top left corner. */
  readonly x: number;
  readonly y: number;
}

export interface GraphEdge {
  readonly label: string;
  readonly path: string;
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  readonly box: { readonly x: number; readonly y: number; readonly width: number; readonly height: number };
}

/** Each stage stands one column after its latest source, and in its first source's row if that is free. */
function placeNodes({ inputs, stages, result }: Pipeline): Map<string, GraphNode> {
  const nodes = new Map<string, GraphNode>();
  const place = (node: Omit<GraphNode, 'x' | 'y'>, sources: readonly string[]): void => {
    const placed = sources.flatMap((source) => nodes.get(source) ?? []);
    const x = Math.max(0, ...placed.map((source) => source.x + PITCH.x));
    let y = placed[0]?.y ?? 0;
    while ([...nodes.values()].some((other) => other.x === x && other.y === y)) y += PITCH.y;
    nodes.set(node.id, { ...node, x, y });
  };
  for (const [id, { kind }] of Object.entries(inputs)) place({ id, detail: kind, role: 'input' }, []);
  for (const [id, stage] of Object.entries(stages)) {
    const detail = stage.uses !== id ? stage.uses : id === result ? 'result' : '';
    place({ id, detail, role: id === result ? 'result' : 'stage' }, Object.values(stage.in));
  }
  return nodes;
}

export function layOut(pipeline: Pipeline): Graph {
  const byId = placeNodes(pipeline);
  const nodes = [...byId.values()];
  let [top, bottom] = [0, Math.max(...nodes.map(({ y }) => y)) + BOX.height];
  const route = (from: GraphNode, to: GraphNode): string => {
    const blocked = nodes.some(({ x, y }) => x > from.x && x < to.x && y === from.y);
    if (!blocked) {
      const [y1, y2] = [from.y + BOX.height / 2, to.y + BOX.height / 2];
      const bend = to.x - (PITCH.x - BOX.width);
      return `M${from.x + BOX.width},${y1} H${bend} C${bend + 20},${y1} ${to.x - 26},${y2} ${to.x - 6},${y2} H${to.x}`;
    }
    // Over the top of the first row, and else underneath.
    const over = from.y === 0 && to.y === 0;
    const [y1, y2] = over ? [0, 0] : [from.y + BOX.height, to.y + BOX.height];
    const rise = 14 + ARCH * Math.min(6, (to.x - from.x) / PITCH.x - 1);
    const crest = over ? -rise : Math.max(y1, y2) + rise;
    [top, bottom] = [Math.min(top, 0.8 * crest), Math.max(bottom, crest)];
    const [x1, x2] = [from.x + 0.65 * BOX.width, to.x + 0.35 * BOX.width];
    return `M${x1},${y1} C${x1 + 20},${crest} ${x2 - 20},${crest} ${x2},${y2}`;
  };
  const edges = Object.entries(pipeline.stages).flatMap(([id, stage]) =>
    Object.entries(stage.in).flatMap(([port, source]) => {
      const [from, to] = [byId.get(source), byId.get(id)];
      return from && to ? [{ label: `${source} → ${id}.${port}`, path: route(from, to) }] : [];
    }),
  );
  const width = Math.max(...nodes.map(({ x }) => x)) + BOX.width;
  return { nodes, edges, box: { x: -4, y: top - 4, width: width + 8, height: bottom - top + 8 } };
}
