export function significant(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Lines up all but the last cell of each row. */
export function columns(rows: readonly (readonly string[])[], indent = '  '): string {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => cell.padEnd(widthOf(column))).join('  ');
  return rows.map((row) => (indent + line(row)).trimEnd()).join('\n');
}
