import type { GraphNode } from './graph.js';
import { isTable, tableOf, type ObjectTable } from './object-table.js';
import type { Absent, Value } from './values.js';

/** The outputs of a frame's nodes. Objects may be set and read as a list or as a table. */
export class FrameValues {
  /** Holds objects as tables. */
  readonly stored = new Map<GraphNode, Value | ObjectTable | Absent>();

  set(node: GraphNode, value: Value | ObjectTable | Absent): void {
    this.stored.set(node, Array.isArray(value) ? tableOf(value) : value);
  }

  get(node: GraphNode): Value | Absent | undefined {
    const value = this.stored.get(node);
    return value && isTable(value) ? value.objects() : value;
  }

  /** Call it only for a node that gives objects. */
  table(node: GraphNode): ObjectTable | Absent {
    return this.stored.get(node) as ObjectTable | Absent;
  }
}
