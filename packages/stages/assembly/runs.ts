// Finds the runs of set pixels in a mask.

/** Writes each run's first index and the index after its last, and returns the count of numbers written. */
export function findRuns(mask: usize, width: i32, rows: i32, firstIndex: i32, runs: usize): i32 {
  const set = i8x16.splat(1);
  let written = 0;
  for (let y = 0; y < rows; y++) {
    const row = y * width;
    let inside: u64 = 0;
    // Wide steps, as each ends in a branch that the processor cannot predict.
    for (let x = 0; x < width; x += 64) {
      const at = mask + row + x;
      let bits =
        (<u64>i8x16.bitmask(i8x16.eq(v128.load(at), set))) |
        ((<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 16), set))) << 16) |
        ((<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 32), set))) << 32) |
        ((<u64>i8x16.bitmask(i8x16.eq(v128.load(at, 48), set))) << 48);
      if (width - x < 64) bits &= ((<u64>1) << (width - x)) - 1;
      let changes = bits ^ ((bits << 1) | inside);
      inside = bits >> 63;
      while (changes) {
        store<i32>(runs + (written++ << 2), firstIndex + row + x + <i32>ctz(changes));
        changes &= changes - 1;
      }
    }
    if (inside) store<i32>(runs + (written++ << 2), firstIndex + row + width);
  }
  return written;
}
