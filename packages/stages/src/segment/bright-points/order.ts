/** The indices of `keys` from the least key to the greatest, the earlier of equals first. */
export function ascendingOrder(keys: Float64Array): Int32Array {
  // A sort that calls no comparator is several times as fast, so the keys are sorted bare and then found again.
  const sorted = keys.toSorted();
  const order = new Int32Array(keys.length).fill(-1);
  for (let index = 0; index < keys.length; index++) {
    let place = countBelow(sorted, keys[index]) - 1;
    while (order[++place] >= 0);
    order[place] = index;
  }
  return order;
}

function countBelow(sorted: Float64Array, key: number): number {
  let count = 0;
  for (let step = 1 << (31 - Math.clz32(sorted.length)); step > 0; step >>= 1)
    count += step * Number(sorted[Math.min(count + step, sorted.length) - 1] < key);
  return count;
}
