import type { Field } from './field.js';
import { Random } from './random.js';

export interface CellMaps {
  /** The distance from each pixel to its cell's wall, with the corners rounded off. */
  readonly insideKm: Float32Array;
  /** A number between −1 and 1 for each cell. */
  readonly tone: Float32Array;
}

/** How far each pixel is displaced before its cell is looked up, which bends the walls. */
export interface Warp {
  readonly xKm: Float32Array;
  readonly yKm: Float32Array;
}

interface Site {
  readonly x: number;
  readonly y: number;
  /** Added to the squared distance: a young or dying cell has a large one, and so little room. */
  readonly handicap: number;
  readonly tone: number;
}

const RIVALS = 9;
// Lengths below are in lattice spacings.
const MARGIN = 3;
const REACH = 2;
const ROUNDING = 0.22;

/**
 * Convection cells as a power diagram. Each node of a lattice holds one cell after another;
 * a cell opens where walls meet, pushes its neighbours aside, and is squeezed out again.
 */
export function createCells(
  field: Field,
  random: Random,
  spacingKm: number,
  lifetimeS: number,
): (atS: number, warp: Warp) => CellMaps {
  const { width, height } = field;
  const step = field.scaleKm / spacingKm;
  const columns = Math.ceil(width * step) + 2 * MARGIN;
  const rows = Math.ceil(height * step) + 2 * MARGIN;
  const nodes = Array.from({ length: columns * rows }, () => ({
    seed: Math.floor(random.uniform(0, 2 ** 30)),
    phase: random.uniform(),
    lifeS: lifetimeS * random.uniform(0.7, 1.5),
    generation: -1,
    traits: [] as number[],
  }));
  const maps = { insideKm: new Float32Array(width * height), tone: new Float32Array(width * height) };

  const sitesAt = (atS: number): Site[] =>
    nodes.map((node, index) => {
      const age = node.phase + atS / node.lifeS;
      if (Math.floor(age) !== node.generation) {
        node.generation = Math.floor(age);
        const own = new Random(node.seed + node.generation);
        node.traits = Array.from({ length: 6 }, () => own.uniform(-1, 1));
      }
      const [x, y, driftX, driftY, vigour, tone] = node.traits;
      const stage = age - node.generation;
      return {
        x: (index % columns) + 0.5 + 0.45 * x + 0.3 * driftX * (stage - 0.5),
        y: Math.floor(index / columns) + 0.5 + 0.45 * y + 0.3 * driftY * (stage - 0.5),
        handicap: 0.3 * vigour - 0.5 * Math.log(Math.sin(Math.PI * stage) + 1e-9),
        tone,
      };
    });

  /** The sites that can own a wall near one square of the lattice. */
  const rivalsOf = (sites: Site[], column: number, row: number): Site[] => {
    const nearest: Site[] = [];
    const powers: number[] = [];
    for (let j = Math.max(row - REACH, 0); j <= Math.min(row + REACH, rows - 1); j++) {
      for (let i = Math.max(column - REACH, 0); i <= Math.min(column + REACH, columns - 1); i++) {
        const site = sites[j * columns + i];
        const power = (site.x - column - 0.5) ** 2 + (site.y - row - 0.5) ** 2 + site.handicap;
        let place = Math.min(nearest.length, RIVALS);
        for (; place > 0 && powers[place - 1] > power; place--) {
          powers[place] = powers[place - 1];
          nearest[place] = nearest[place - 1];
        }
        powers[place] = power;
        nearest[place] = site;
      }
    }
    return nearest.slice(0, RIVALS);
  };

  const paint = (at: number, x: number, y: number, rivals: Site[]): void => {
    let first = Infinity;
    let second = Infinity;
    let third = Infinity;
    let owner = 0;
    let next = 0;
    let last = 0;
    for (let k = 0; k < rivals.length; k++) {
      const site = rivals[k];
      const power = (x - site.x) * (x - site.x) + (y - site.y) * (y - site.y) + site.handicap;
      if (power >= third) continue;
      third = power < second ? second : power;
      last = power < second ? next : k;
      if (power >= second) continue;
      second = power < first ? first : power;
      next = power < first ? owner : k;
      if (power >= first) continue;
      first = power;
      owner = k;
    }
    const toNext = (second - first) / (2 * separation(rivals[owner], rivals[next]));
    const toLast = (third - first) / (2 * separation(rivals[owner], rivals[last]));
    const overlap = Math.max(ROUNDING - Math.abs(toNext - toLast), 0);
    maps.insideKm[at] = spacingKm * (Math.min(toNext, toLast) - (overlap * overlap) / (4 * ROUNDING));
    maps.tone[at] = rivals[owner].tone;
  };

  return (atS, warp) => {
    const sites = sitesAt(atS);
    const rivals = nodes.map((_, index) => rivalsOf(sites, index % columns, Math.floor(index / columns)));
    for (let row = 0, at = 0; row < height; row++) {
      for (let column = 0; column < width; column++, at++) {
        const x = Math.min(Math.max(MARGIN + column * step + warp.xKm[at] / spacingKm, 0), columns - 0.01);
        const y = Math.min(Math.max(MARGIN + row * step + warp.yKm[at] / spacingKm, 0), rows - 0.01);
        paint(at, x, y, rivals[(y | 0) * columns + (x | 0)]);
      }
    }
    return maps;
  };
}

function separation(a: Site, b: Site): number {
  return Math.sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)) + 1e-9;
}
