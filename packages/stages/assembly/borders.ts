// The work of src/segment/merge.ts on one object. The labels have a row of zeros above them and one below.

function get(array: usize, index: i32): i32 {
  return load<i32>(array + (index << 2));
}

function set(array: usize, index: i32, value: i32): void {
  store<i32>(array + (index << 2), value);
}

/** Counts a side with the label, and returns the new length of `met`. */
function meet(label: i32, sides: usize, met: usize, length: i32): i32 {
  if (label === 0) return length;
  set(sides, label, get(sides, label) + 1);
  if (get(sides, label) > 1) return length;
  set(met, length, label);
  return length + 1;
}

/** Adds to `sides` those that the pixels share with each label. Lists the labels met, and returns their count. */
export function countSides(
  pixels: usize,
  count: i32,
  labels: usize,
  width: i32,
  sides: usize,
  met: usize,
): i32 {
  let length = 0;
  for (let i = 0; i < count; i++) {
    const at = get(pixels, i);
    const above = get(labels, at - width);
    const below = get(labels, at + width);
    if ((above | below | get(labels, at - 1) | get(labels, at + 1)) === 0) continue;
    const x = at % width;
    length = meet(above, sides, met, length);
    length = meet(below, sides, met, length);
    if (x > 0) length = meet(get(labels, at - 1), sides, met, length);
    if (x < width - 1) length = meet(get(labels, at + 1), sides, met, length);
  }
  return length;
}

export function paint(pixels: usize, count: i32, labels: usize, label: i32): void {
  for (let i = 0; i < count; i++) set(labels, get(pixels, i), label);
}
