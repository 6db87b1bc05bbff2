import type { Detection } from '@mbptrack/core/plugin';
import type { MaskIndex } from '@mbptrack/kernels';

/** Groups the objects of one sign that touch, directly or through others. Each group lists their indices. */
export function findChains(objects: readonly Detection[], index: MaskIndex, reach: number): number[][] {
  index.set(objects);
  const isTaken = new Uint8Array(objects.length);
  const chains: number[][] = [];
  objects.forEach(({ polarity }, first) => {
    if (isTaken[first]) return;
    isTaken[first] = 1;
    const chain = [first];
    for (const knot of chain) {
      index.neighbours(objects[knot].pixels, reach, (other) => {
        if (isTaken[other] || objects[other].polarity !== polarity) return;
        isTaken[other] = 1;
        chain.push(other);
      });
    }
    chains.push(chain);
  });
  return chains;
}

const distance = (a: Detection, b: Detection): number => Math.hypot(a.x - b.x, a.y - b.y);

/** For each knot, its neighbours in the shortest tree through the centroids. */
function shortestTree(knots: readonly Detection[]): number[][] {
  const neighbours = knots.map((): number[] => []);
  const outside = knots
    .slice(1)
    .map((knot, i) => ({ index: i + 1, nearest: 0, gap: distance(knot, knots[0]) }));
  while (outside.length > 0) {
    const closest = outside.reduce((best, knot) => (knot.gap < best.gap ? knot : best));
    outside.splice(outside.indexOf(closest), 1);
    neighbours[closest.index].push(closest.nearest);
    neighbours[closest.nearest].push(closest.index);
    for (const other of outside) {
      const gap = distance(knots[other.index], knots[closest.index]);
      if (gap < other.gap) Object.assign(other, { gap, nearest: closest.index });
    }
  }
  return neighbours;
}

/** How far a knot's outline reaches beyond its centroid, away from its neighbour. */
function overhang(knot: Detection, neighbour: Detection, width: number): number {
  const gap = distance(knot, neighbour) || 1;
  const [alongX, alongY] = [(knot.x - neighbour.x) / gap, (knot.y - neighbour.y) / gap];
  let farthest = 0;
  for (const pixel of knot.pixels)
    farthest = Math.max(
      farthest,
      ((pixel % width) - knot.x) * alongX + (Math.floor(pixel / width) - knot.y) * alongY,
    );
  return farthest + 0.5;
}

/** From end to end along the centroids, so that it follows a bend. Of a branched chain, the longest way. */
export function chainLength(knots: readonly Detection[], width: number): number {
  const tree = shortestTree(knots);
  const farthestFrom = (start: number): { knot: number; from: number; length: number } => {
    const reached = [{ knot: start, from: -1, length: 0 }];
    for (const { knot, from, length } of reached) {
      for (const next of tree[knot].filter((other) => other !== from))
        reached.push({ knot: next, from: knot, length: length + distance(knots[knot], knots[next]) });
    }
    return reached.slice(1).reduce((best, way) => (way.length > best.length ? way : best));
  };
  const there = farthestFrom(farthestFrom(0).knot);
  const back = farthestFrom(there.knot);
  return [there, back].reduce(
    (sum, { knot, from }) => sum + overhang(knots[knot], knots[from], width),
    there.length,
  );
}
