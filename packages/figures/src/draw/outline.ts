import type { Corner } from '../scene.js';

/** The steps along a pixel's four sides, anticlockwise with y upwards, and the corner at which each starts. */
const STEPS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
] as const;
const STARTS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
] as const;

/** The closed lines round a set of pixels and its holes, `margin` pixels outside so that they hide none of it. */
export function outlinesOf(pixels: Int32Array, width: number, margin: number): Corner[][] {
  const inside = new Set(pixels);
  const has = (x: number, y: number): boolean => x >= 0 && x < width && inside.has(y * width + x);
  const outwards = (side: number): Corner => STEPS[(side + 3) % 4];
  const walked = new Set<number>();
  const loops: Corner[][] = [];
  for (const pixel of pixels) {
    for (let first = 0; first < 4; first++) {
      let [x, y, side] = [pixel % width, Math.floor(pixel / width), first];
      if (has(x + outwards(side)[0], y + outwards(side)[1])) continue;
      const loop: Corner[] = [];
      while (walked.size < walked.add(4 * (y * width + x) + side).size) {
        const [[dx, dy], [ox, oy], before] = [STEPS[side], outwards(side), side];
        if (!has(x + dx, y + dy)) side = (side + 1) % 4;
        else if (has(x + dx + ox, y + dy + oy)) [x, y, side] = [x + dx + ox, y + dy + oy, (side + 3) % 4];
        else [x, y] = [x + dx, y + dy];
        if (side === before) continue;
        const [[sx, sy], [nx, ny]] = [STARTS[side], outwards(side)];
        loop.push([x - 0.5 + sx + margin * (ox + nx), y - 0.5 + sy + margin * (oy + ny)]);
      }
      if (loop.length > 0) loops.push(loop);
    }
  }
  return loops;
}
