// A telescope spreads every point over its neighbours, so these curve round it. Round a spike they do not.
import type { Image } from '@mbptrack/core/plugin';
import { quantile } from '@mbptrack/kernels';
import { excessAt, findOutliers, ordinaryIn, type Ordinary } from './outliers.js';
import { PatchedFrame } from './patched-frame.js';

/** Real features reach 6, and rarely 8, in simulations without any blur. */
export const DEFAULT_MIN_SHARPNESS = 8;

// Heights are in units of the frame's level.
const LEAST_HEIGHT = 0.05;
/** Below this a spike is one pixel, and must be sharper by `FAINT_FACTOR`. */
const CLEAR_HEIGHT = 0.15;
const FAINT_FACTOR = 1.5;
/** Nothing on the Sun rises this much and falls to `GIANT_FOOT` of it within a pixel. */
const GIANT_HEIGHT = 3;
const GIANT_FOOT = 0.2;
const GIANT_SKIRT = 0.4;
/** Nor does it fall to this fraction of the light on both sides. */
const DEAD_FRACTION = 0.05;
const LONGEST_TRAIL = 64;
/** A trail is tried with the pixels that reach these shares of its peak. */
const TRAIL_CUTS = [0.5, 0.15];

const AROUND = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]]; // prettier-ignore
const SIDES = AROUND.slice(0, 4);

const positionOf = ({ width }: PatchedFrame, pixel: number): number[] => [
  pixel % width,
  Math.floor(pixel / width),
];

/** The rms curvature of the eight pixels round one, along the sides of their square. */
function curvatureRound(frame: PatchedFrame, x: number, y: number): number {
  let squares = 0;
  let count = 0;
  for (let side = -1; side <= 1; side += 2) {
    const along = 2 * frame.at(x, y + side) - frame.at(x - 1, y + side) - frame.at(x + 1, y + side);
    const down = 2 * frame.at(x + side, y) - frame.at(x + side, y - 1) - frame.at(x + side, y + 1);
    squares += (along * along || 0) + (down * down || 0);
    count += Number(!Number.isNaN(along)) + Number(!Number.isNaN(down));
  }
  return Math.sqrt(squares / count);
}

/** The same for the pixels that border on a group. */
function curvatureBeside(frame: PatchedFrame, group: ReadonlySet<number>): number {
  let [squares, count] = [0, 0];
  for (const pixel of group) {
    const [x, y] = positionOf(frame, pixel);
    for (const [dx, dy] of SIDES) {
      const beside = (step: number): number => frame.outside(group, x + dx + step * dy, y + dy + step * dx);
      const curvature = 2 * beside(0) - beside(-1) - beside(1);
      if (Number.isNaN(curvature)) continue;
      squares += curvature ** 2;
      count++;
    }
  }
  return Math.sqrt(squares / count);
}

/** A pixel's height above its neighbours, with its sign, and that height over their curvature. */
export function gradePixel(
  frame: PatchedFrame,
  pixel: number,
  { sigma }: Ordinary,
): { height: number; sharpness: number } {
  const { data, width } = frame;
  const x = pixel % width;
  const y = (pixel - x) / width;
  let height = excessAt(data, width, pixel);
  let curvature = curvatureRound(frame, x, y);
  if (x === 0 || x === width - 1 || y === 0 || y === frame.height - 1) {
    height = data[pixel] - frame.interpolate(pixel, new Set([pixel]));
    // Fewer neighbours agree by chance more often.
    curvature = 2 * Math.max(sigma, curvature || 0);
  }
  return { height, sharpness: Math.abs(height) / Math.max(sigma, curvature) };
}

/** The pixels joined to `seed` that pass the test; it gives up once there are more than `most`. */
function groupFrom(
  frame: PatchedFrame,
  seed: number,
  most: number,
  belongs: (value: number) => boolean,
): Set<number> {
  const group = new Set([seed]);
  for (const pixel of group) {
    const [x, y] = positionOf(frame, pixel);
    for (const [dx, dy] of AROUND)
      if (belongs(frame.at(x + dx, y + dy))) group.add(pixel + dy * frame.width + dx);
    if (group.size > most) break;
  }
  return group;
}

/** `wide` gathers the pixels of bright areas too large for a hit, so that each is traced only once. */
function giantAt(
  frame: PatchedFrame,
  pixel: number,
  { level }: Ordinary,
  wide: Set<number>,
): Set<number> | undefined {
  const [x, y] = positionOf(frame, pixel);
  const peak = Math.abs(frame.data[pixel]);
  if (!(peak > (1 + GIANT_HEIGHT) * level) || wide.has(pixel)) return undefined;
  const sizes = SIDES.map(([dx, dy]) => Math.abs(frame.at(x + dx, y + dy)));
  if (!sizes.some((size) => size - level < GIANT_FOOT * (peak - level))) return undefined;
  // The flank of a smooth, bright feature is steep too.
  if (sizes.some((size) => size > 1.5 * peak)) return undefined;
  const longest = 3 * Math.max(frame.width, frame.height);
  const group = groupFrom(frame, pixel, longest, (value) => Math.abs(value) > (1 + GIANT_SKIRT) * level);
  if (group.size <= longest) return group;
  for (const member of group) wide.add(member);
  return undefined;
}

/** A dead pixel may be one of a column, or of a pair of them. */
function isDead(frame: PatchedFrame, pixel: number, { level }: Ordinary): boolean {
  const value = frame.data[pixel];
  if (!(value < DEAD_FRACTION * level)) return false;
  const [x, y] = positionOf(frame, pixel);
  const isLit = (light: number): boolean => light > level / 4 && value < DEAD_FRACTION * light;
  const reachesLight = (dx: number, dy: number): boolean => {
    const next = frame.at(x + dx, y + dy);
    return isLit(next) || (next < DEAD_FRACTION * level && isLit(frame.at(x + 2 * dx, y + 2 * dy)));
  };
  return (reachesLight(1, 0) && reachesLight(-1, 0)) || (reachesLight(0, 1) && reachesLight(0, -1));
}

/** A line of pixels, one wide, that all stand out from smooth surroundings. */
function trailAt(
  frame: PatchedFrame,
  seed: number,
  { level, sigma }: Ordinary,
  minSharpness: number,
): Set<number> | undefined {
  const { data, width } = frame;
  const [x, y] = positionOf(frame, seed);
  // A trail takes up two of these pixels at most, and the edge of something large about half of them.
  const around = AROUND.map(([dx, dy]) => frame.at(x + 2 * dx, y + 2 * dy));
  const ground = quantile(
    AROUND.map(([dx, dy]) => frame.at(x + dx, y + dy)),
    0.5,
  );
  const height = data[seed] - ground;
  for (const cut of Math.abs(height) > 2 * CLEAR_HEIGHT * level ? TRAIL_CUTS : []) {
    if (around.filter((value) => (value - ground) / height > cut).length > 2) break;
    const trail = groupFrom(frame, seed, LONGEST_TRAIL, (value) => (value - ground) / height > cut);
    if (trail.size === 1 || trail.size > LONGEST_TRAIL) continue;
    const roughness = Math.max(sigma, curvatureBeside(frame, trail));
    const least = Math.max(minSharpness * roughness, CLEAR_HEIGHT * level);
    const pixels = [...trail];
    // A sharp point that falls between four pixels fills them evenly, and leaves little round them.
    const isSquare = pixels.some((at) => [1, width, width + 1].every((step) => trail.has(at + step)));
    if (isSquare && Math.abs(height) < level) continue;
    if (pixels.every((at) => Math.sign(height) * (data[at] - frame.interpolate(at, trail)) > least))
      return trail;
  }
  return undefined;
}

/** The pixels worth a closer look. */
export function suspects(
  { data, width }: PatchedFrame,
  { level, sigma }: Ordinary,
  sigmas: number,
): number[] {
  return findOutliers(data, width, Math.max(sigmas * sigma, LEAST_HEIGHT * level));
}

export function isSpike(
  { height, sharpness }: ReturnType<typeof gradePixel>,
  { level }: Ordinary,
  minSharpness: number,
): boolean {
  const size = Math.abs(height) / level;
  return size > LEAST_HEIGHT && sharpness > minSharpness * (size < CLEAR_HEIGHT ? FAINT_FACTOR : 1);
}

/** Replaces hot pixels, dead pixels and cosmic rays, as far as one frame shows them. */
export function replaceSpikes(
  frame: PatchedFrame,
  ordinary: Ordinary,
  { minSharpness, signed }: { readonly minSharpness: number; readonly signed: boolean },
): void {
  // The end of a trail has three quarters of its height above its neighbours, and its middle a half.
  const pixels = suspects(frame, ordinary, minSharpness / 2);
  if (!signed) frame.replace(new Set(pixels.filter((pixel) => isDead(frame, pixel, ordinary))));
  const sizeOf = (pixel: number): number => Math.abs(excessAt(frame.data, frame.width, pixel));
  const isClear = (pixel: number): boolean => sizeOf(pixel) > CLEAR_HEIGHT * ordinary.level;
  const isLoneSpike = (pixel: number): boolean =>
    isSpike(gradePixel(frame, pixel, ordinary), ordinary, minSharpness);
  const wide = new Set<number>();
  // The strongest go first, since each makes its neighbours look like pits.
  for (const pixel of pixels.filter(isClear).sort((a, b) => sizeOf(b) - sizeOf(a))) {
    if (frame.replaced.has(pixel) || !isClear(pixel)) continue;
    const group =
      (signed ? undefined : giantAt(frame, pixel, ordinary, wide)) ??
      (isLoneSpike(pixel) ? new Set([pixel]) : trailAt(frame, pixel, ordinary, minSharpness));
    if (group) frame.replace(group);
  }
  for (const pixel of pixels) if (isLoneSpike(pixel)) frame.replace(new Set([pixel]));
}

/** The pixels of an intensity frame that `replaceSpikes` would replace. */
export function findSpikes({ data, shape: [, width] }: Image): number[] {
  const frame = new PatchedFrame(data, width, () => new Float32Array(data.length));
  replaceSpikes(frame, ordinaryIn(data, width, false), {
    minSharpness: DEFAULT_MIN_SHARPNESS,
    signed: false,
  });
  return [...frame.replaced];
}
