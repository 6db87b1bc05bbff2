// The rows that analyzers see, over the tables' cells.
import type { Cell, Column, Detection, DetectionRow, Row } from '@mbptrack/core';

export type Indices = ReadonlyMap<string, number>;

export function indicesOf(columns: readonly Column[]): Indices {
  return new Map(columns.map(({ name }, index) => [name, index]));
}

export class CellRow implements Row {
  constructor(
    private readonly indices: Indices,
    private readonly cells: ArrayLike<Cell>,
  ) {}

  value(column: string): number {
    const index = this.indices.get(column);
    const cell = index === undefined ? NaN : this.cells[index];
    return typeof cell === 'number' ? cell : NaN;
  }

  text(column: string): string {
    const index = this.indices.get(column);
    const cell = index === undefined ? '' : (this.cells[index] ?? '');
    return Number.isNaN(cell) ? '' : String(cell);
  }
}

/** A detection as the tables alone give it. */
export type Located = Omit<Detection, 'pixels'>;

export class DetectionCells extends CellRow implements DetectionRow {
  readonly particle: number;
  readonly x: number;
  readonly y: number;
  readonly areaPx: number;
  readonly polarity: -1 | 0 | 1;
  readonly filled: boolean;
  readonly edge: boolean;

  constructor(
    indices: Indices,
    cells: ArrayLike<Cell>,
    detection: Located,
    readonly tick: number,
  ) {
    super(indices, cells);
    const [x, y] = (indices.has('x_surface') ? ['x_surface', 'y_surface'] : ['x_steady', 'y_steady']).map(
      (name) => this.value(name),
    );
    const isSteady = !Number.isNaN(x + y);
    this.particle = detection.particle;
    this.x = isSteady ? x : detection.x;
    this.y = isSteady ? y : detection.y;
    this.areaPx = this.value('area_px');
    this.polarity = detection.polarity;
    this.filled = detection.filled;
    this.edge = detection.edge;
  }
}
