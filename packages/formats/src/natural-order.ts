/** Sorts paths so that f2 comes before f10, in the same way in every locale. */
export function inNaturalOrder<T>(items: readonly T[], pathOf: (item: T) => string): T[] {
  // A run of digits becomes its length and then its digits, which sorts as the number does.
  const keyOf = (path: string): string =>
    path
      .toLowerCase()
      .replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(digits.length)}${digits}`) +
    `\0${path}`;
  return items
    .map((item) => ({ item, key: keyOf(pathOf(item)) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}
