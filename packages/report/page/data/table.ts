import type { PackedColumn, PackedTable } from '../../src/page-data.js';
import { inflate } from './blobs.js';
import { cached } from './cache.js';

export interface LoadedColumn extends PackedColumn {
  readonly values: Float32Array | Float64Array;
}

export class LoadedTable {
  constructor(
    readonly rowCount: number,
    readonly columns: readonly LoadedColumn[],
  ) {}

  column(name: string): LoadedColumn | undefined {
    return this.columns.find((column) => column.name === name);
  }

  /** All NaN for a column that is empty or was left out. */
  values(name: string): Float32Array | Float64Array {
    return this.column(name)?.values ?? new Float32Array(this.rowCount).fill(NaN);
  }
}

async function loadColumn(column: PackedColumn): Promise<LoadedColumn> {
  const planes = new Uint8Array(await inflate(column.blob));
  const Values = column.type === 'integer' ? Float64Array : Float32Array;
  const size = Values.BYTES_PER_ELEMENT;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0, from = 0; plane < size; plane++) {
    for (let i = plane; i < bytes.length; i += size) bytes[i] = planes[from++];
  }
  return { ...column, values: new Values(bytes.buffer) };
}

export const loadTable = cached(
  async ({ rowCount, columns }: PackedTable) =>
    new LoadedTable(rowCount, await Promise.all(columns.map(loadColumn))),
);
