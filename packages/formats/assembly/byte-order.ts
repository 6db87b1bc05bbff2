// Reverses the bytes of each number, sixteen bytes at a time. The last vector may overhang into the guard bytes.

export function swap(bytes: usize, length: i32, size: i32): void {
  // Within a number of 2, 4 or 8 bytes, the mirror of byte i is i XOR (size - 1).
  const order = v128.xor(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>(size - 1)),
  );
  for (let at = bytes; at < bytes + length; at += 16) v128.store(at, i8x16.swizzle(v128.load(at), order));
}
