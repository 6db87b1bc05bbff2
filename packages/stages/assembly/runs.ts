// Finds the runs of set pixels in a mask, sixteen pixels at a time.

/** Writes each run's first index and the index after its last, and returns the count of numbers written. */
export function findRuns(mask: usize, width: i32, rows: i32, firstIndex: i32, runs: usize): i32 {
  const set = i8x16.splat(1);
  let written = 0;
  for (let y = 0; y < rows; y++) {
    const row = y * width;
    let inside = 0;
    for (let x = 0; x < width; x += 16) {
      let bits = i8x16.bitmask(i8x16.eq(v128.load(mask + row + x), set));
      if (width - x < 16) bits &= (1 << (width - x)) - 1;
      let changes = (bits ^ ((bits << 1) | inside)) & 0xffff;
      inside = bits >> 15;
      while (changes) {
        store<i32>(runs + (written++ << 2), firstIndex + row + x + ctz(changes));
        changes &= changes - 1;
      }
    }
    if (inside) store<i32>(runs + (written++ << 2), firstIndex + row + width);
  }
  return written;
}
