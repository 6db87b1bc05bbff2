// The rows that analyzers see, over the tables' cells.
import { rowAt } from '@mbptrack/core';
import type {
  Cell,
  Column,
  ColumnCells,
  Detection,
  DetectionArrays,
  DetectionRow,
  FrameResult,
  FrameRow,
  FrameStatus,
  Row,
} from '@mbptrack/core';

/** Finds a table's columns by name, and notes the names that were asked for in vain. */
export class ColumnIndex {
  readonly missed = new Set<string>();
  readonly indices: ReadonlyMap<string, number>;

  constructor(columns: readonly Column[]) {
    this.indices = new Map(columns.map(({ name }, index) => [name, index]));
  }

  find(name: string): number | undefined {
    const index = this.indices.get(name);
    if (index === undefined) this.missed.add(name);
    return index;
  }
}

export class CellRow implements Row {
  constructor(
    private readonly columns: ColumnIndex,
    private readonly cells: ArrayLike<Cell>,
  ) {}

  value(column: string): number {
    const index = this.columns.find(column);
    const cell = index === undefined ? NaN : this.cells[index];
    return typeof cell === 'number' ? cell : NaN;
  }

  text(column: string): string {
    const index = this.columns.find(column);
    const cell = index === undefined ? '' : (this.cells[index] ?? '');
    return Number.isNaN(cell) ? '' : String(cell);
  }
}

/** A detection as the tables alone give it. */
export type Located = Omit<Detection, 'pixels'>;

/** A row has its own copy of its cells, so that one which is kept does not keep its whole frame. */
class DetectionCells extends CellRow implements DetectionRow {
  readonly particle: number;
  readonly x: number;
  readonly y: number;
  readonly areaPx: number;
  readonly polarity: -1 | 0 | 1;
  readonly filled: boolean;
  readonly edge: boolean;
  readonly tick: number;

  constructor(frame: FrameDetections, row: number) {
    super(frame.index, rowAt(frame.cells, row));
    this.particle = frame.particle[row];
    this.x = frame.x[row];
    this.y = frame.y[row];
    this.areaPx = frame.areaPx[row];
    this.polarity = frame.polarity[row] as -1 | 0 | 1;
    this.filled = frame.filled[row] === 1;
    this.edge = frame.edge[row] === 1;
    this.tick = frame.time;
  }

  /** The stored field keeps the old name, which older plugins expect in their copies of a row. */
  get time(): number {
    return this.tick;
  }
}

/** One frame's part of detections.csv. */
export class FrameDetections implements DetectionArrays {
  readonly count: number;
  readonly particle: Int32Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly areaPx: Float64Array;
  readonly polarity: Int8Array;
  readonly filled: Uint8Array;
  readonly edge: Uint8Array;
  private objects: DetectionRow[] | undefined;
  /** Stands in for every column that has no numbers. */
  private empty: Float64Array | undefined;

  constructor(
    readonly index: ColumnIndex,
    readonly cells: readonly ColumnCells[],
    private readonly located: readonly Located[],
    readonly time: number,
  ) {
    const { indices } = index;
    const count = (this.count = located.length);
    const kind = indices.has('x_surface') ? 'surface' : 'steady';
    const [steadyX, steadyY] = ['x', 'y'].map((axis) => this.numbers(indices.get(`${axis}_${kind}`)));
    this.areaPx = this.numbers(indices.get('area_px'));
    [this.x, this.y] = [new Float64Array(count), new Float64Array(count)];
    [this.particle, this.polarity] = [new Int32Array(count), new Int8Array(count)];
    [this.filled, this.edge] = [new Uint8Array(count), new Uint8Array(count)];
    for (let i = 0; i < count; i++) {
      const { particle, x, y, polarity, filled, edge } = located[i];
      const isSteady = !Number.isNaN(steadyX[i] + steadyY[i]);
      this.particle[i] = particle;
      this.x[i] = isSteady ? steadyX[i] : x;
      this.y[i] = isSteady ? steadyY[i] : y;
      this.polarity[i] = polarity;
      this.filled[i] = filled ? 1 : 0;
      this.edge[i] = edge ? 1 : 0;
    }
  }

  readonly column = (name: string): Float64Array => this.numbers(this.index.find(name));

  row(index: number): DetectionRow {
    return this.objects?.[index] ?? new DetectionCells(this, index);
  }

  rows(): readonly DetectionRow[] {
    return (this.objects ??= this.located.map((_, index) => this.row(index)));
  }

  /** A copy with only some of the rows, or with all. */
  copy(rows: readonly number[] = [...this.located.keys()]): FrameDetections {
    const cells = this.cells.map((column) => {
      const taken = rows.map((row) => column[row]);
      return column instanceof Float64Array ? new Float64Array(taken as number[]) : taken;
    });
    return new FrameDetections(
      this.index,
      cells,
      rows.map((row) => this.located[row]),
      this.time,
    );
  }

  private numbers(index: number | undefined): Float64Array {
    const cells = index === undefined ? undefined : this.cells[index];
    return cells instanceof Float64Array ? cells : (this.empty ??= new Float64Array(this.count).fill(NaN));
  }
}

export class FrameCells extends CellRow implements FrameRow {
  readonly frame: number;
  readonly time: number;
  readonly tick: number;
  readonly status: FrameStatus;
  readonly validAreaPx: number;

  constructor(
    index: ColumnIndex,
    {
      frame,
      tick,
      status,
      validAreaPx,
      frameRow,
    }: Omit<FrameResult, 'detections'> & { readonly frameRow: ArrayLike<Cell> },
    readonly arrays: FrameDetections,
  ) {
    super(index, frameRow);
    this.frame = frame;
    this.time = this.tick = tick;
    this.status = status;
    this.validAreaPx = status === 'ok' ? validAreaPx : 0;
  }

  get detections(): readonly DetectionRow[] {
    return this.arrays.rows();
  }

  /**
   * A plugin gets a copy of the arrays, since sorting one for its median would else scramble the table. Its
   * `detections` are a field of its own, as older plugins expect in their copies of a frame.
   */
  forPlugin(): FrameRow {
    let arrays: FrameDetections | undefined;
    return Object.defineProperties(Object.assign(Object.create(FrameCells.prototype) as FrameRow, this), {
      detections: { enumerable: true, get: () => this.detections },
      arrays: { enumerable: false, get: () => (arrays ??= this.arrays.copy()) },
    });
  }
}
