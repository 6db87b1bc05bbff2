// Draws training frames: the simulator's Sun in many styles, through many telescopes.
import { Elements, type Element } from '../packages/analysis/src/simulation/elements.js';
import { meanAndDeviation, type Field } from '../packages/analysis/src/simulation/field.js';
import { createGranulation, type Granulation } from '../packages/analysis/src/simulation/granulation.js';
import type { Random } from '../packages/analysis/src/simulation/random.js';
import { renderScene, type Scene } from '../packages/analysis/src/simulation/scene.js';
import { gaussianBlur } from '../packages/kernels/src/blur.js';
import { addSheets } from './sheets.js';

export interface View {
  readonly field: Field;
  readonly scene: Scene;
  /** In units of the image's rms contrast. */
  readonly noise: number;
}

/** The label of a sheet's pixels. */
export const SHEET = -1;
const PLAIN_SHARE = 0.04;
const POOR_SEEING_SHARE = 0.05;
const SHEET_SHARE = 0.1;
// In rms contrasts.
const VISIBLE_SHEET = 0.8;
const SIDE = 320;
const CONTRAST = 0.1;
// Granulation is the costly part, so each is seen several times, with other points and optics.
const SCENES_PER_SURFACE = 3;
const VIEWS_PER_SCENE = 2;

function drawSurface(field: Field, random: Random): Granulation {
  const style = {
    granuleKm: random.uniform(900, 1600),
    fragmentKm: random.uniform(320, 560),
    laneKm: random.uniform(65, 160),
    edgeKm: random.uniform(140, 300),
    fragmentation: random.uniform(0.65, 1.15),
    rims: random.uniform(0, 0.3),
    texture: random.uniform(0.07, 0.18),
    raggedness: random.uniform(0.8, 2.2),
    dimples: random.uniform(0.2, 0.9),
    rounding: 0.22,
  };
  // Plain granules with sharp corners teach that a corner is no point, however quiet the rest is.
  const plain = {
    edgeKm: random.uniform(50, 300),
    laneKm: random.uniform(50, 220),
    fragmentation: random.uniform(-0.5, 0.4),
    texture: random.uniform(0, 0.05),
    raggedness: random.uniform(0, 1),
    dimples: random.uniform(0, 0.2),
    rounding: random.uniform(0.01, 0.2),
  };
  return createGranulation(
    field,
    random.fork(),
    random.uniform() < PLAIN_SHARE ? { ...style, ...plain } : style,
  )(0);
}

function drawElements(field: Field, surface: Granulation, random: Random): readonly Element[] {
  // In a line's wing or a molecular band, points far outshine the granules.
  const glaring = random.uniform() < 0.25;
  const style = {
    perMm2: glaring ? random.uniform(0.3, 1.2) : random.uniform(0.7, 1.8),
    brightness: glaring ? random.logUniform(4.5, 13) : random.uniform(2.7, 4.8),
    widthKm: glaring ? random.logUniform(100, 270) : random.logUniform(80, 180),
    chaining: random.uniform(0, 0.6),
    ribbons: random.uniform() < 0.5 ? 0 : random.uniform(0, 0.5),
    moat: glaring || random.uniform() < 0.4 ? 0 : random.uniform(0.3, 1),
  };
  // The network must find no hint of a point's place in the pixel grid, nor expect it in the lane's very middle.
  const shaken = (km: number): number => km + field.scaleKm * random.uniform(-0.5, 0.5);
  return new Elements(field, random.fork(), style)
    .advance(0, surface)
    .map((element) => ({ ...element, x: shaken(element.x), y: shaken(element.y) }));
}

function drawNoise(random: Random): number {
  const kind = random.uniform();
  if (kind < 0.08) return random.uniform(0, 0.01);
  if (kind < 0.7) return random.logUniform(0.01, 0.12);
  // The last are frames that hold little but noise, as under cloud or off the limb.
  return kind < 0.97 ? random.uniform(0.12, 0.3) : random.logUniform(0.3, 8);
}

/** The scene with stray light or the overshoot of a restoration, and then noise. */
function expose(scene: Scene, field: Field, random: Random): View {
  const { width, height, scaleKm } = field;
  const intensity = gaussianBlur(scene.intensity, width, height, random.logUniform(90, 400) / scaleKm);
  const share = random.uniform(-0.25, 0.45);
  for (let i = 0; i < intensity.length; i++)
    intensity[i] = share * intensity[i] + (1 - share) * scene.intensity[i];
  const noise = drawNoise(random);
  random.addNoise(intensity, noise * meanAndDeviation(intensity).deviation);
  return { field, scene: { ...scene, intensity }, noise };
}

export function* drawViews(random: Random): Generator<View, never> {
  for (;;) {
    const scaleKm = random.uniform() < 0.65 ? random.uniform(34, 56) : random.logUniform(24, 85);
    const field = { width: SIDE, height: SIDE, scaleKm };
    const surface = drawSurface(field, random);
    for (let drawn = 0; drawn < SCENES_PER_SURFACE; drawn++) {
      const seeingKm =
        random.uniform() < POOR_SEEING_SHARE ? random.uniform(210, 500) : random.logUniform(60, 210);
      const blurKm = Math.max(seeingKm, 1.1 * scaleKm);
      const sheets = random.uniform() < SHEET_SHARE ? addSheets(field, surface, random) : undefined;
      const ground = sheets?.surface ?? surface;
      const elements = drawElements(field, ground, random);
      const scene = renderScene(field, ground, elements, { atS: 0, contrast: CONTRAST, blurKm });
      if (sheets) {
        gaussianBlur(sheets.light, SIDE, SIDE, blurKm / 2.355 / scaleKm).forEach((light, at) => {
          if (light > VISIBLE_SHEET) scene.labels[at] ||= SHEET;
        });
      }
      for (let view = 0; view < VIEWS_PER_SCENE; view++) yield expose(scene, field, random);
    }
  }
}
