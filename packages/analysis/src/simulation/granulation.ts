import { createCells } from './cells.js';
import { meanAndDeviation, smoothStep, type Field } from './field.js';
import type { Random } from './random.js';
import { createTurbulence } from './turbulence.js';

/** The look of the granulation. The strengths are relative to the step from lane to granule. */
export interface GranulationStyle {
  readonly granuleKm: number;
  readonly fragmentKm: number;
  /** From a lane's middle to where it is half as dark. */
  readonly laneKm: number;
  /** The width of the step from lane to granule. */
  readonly edgeKm: number;
  /** Between 0 and 1: how much of the surface breaks into fragments. */
  readonly fragmentation: number;
  readonly rims: number;
  readonly texture: number;
  /** How far eddies bend the lanes, about 1. */
  readonly raggedness: number;
}

export const QUIET_SUN: GranulationStyle = {
  granuleKm: 1100,
  fragmentKm: 480,
  laneKm: 75,
  edgeKm: 230,
  fragmentation: 0.55,
  rims: 0.22,
  texture: 0.085,
  raggedness: 1.3,
};

/** The maps are reused for the next time. */
export interface Granulation {
  /** Zero mean and unit variance. */
  readonly brightness: Float32Array;
  /** The distance from the middle of the nearest lane; a little below zero where lanes meet. */
  readonly insideKm: Float32Array;
}

export function createGranulation(
  field: Field,
  random: Random,
  style: GranulationStyle,
): (atS: number) => Granulation {
  const turbulence = (sizeKm: number, timeS: number): ((atS: number) => Float32Array) =>
    createTurbulence(field, random, sizeKm, timeS);
  const granules = createCells(field, random, style.granuleKm, 900);
  const fragments = createCells(field, random, style.fragmentKm, 500);
  const bends = [0, 1].map(() => ({ large: turbulence(430, 300), small: turbulence(150, 120) }));
  const others = [
    turbulence(1500, 400),
    turbulence(650, 300),
    turbulence(420, 220),
    turbulence(300, 200),
    turbulence(210, 130),
    turbulence(95, 80),
  ];
  const size = field.width * field.height;
  const [xKm, yKm, brightness] = [0, 1, 2].map(() => new Float32Array(size));

  return (atS) => {
    [xKm, yKm].forEach((shift, axis) => {
      const [large, small] = [bends[axis].large(atS), bends[axis].small(atS)];
      for (let i = 0; i < size; i++) shift[i] = 75 * large[i] + 22 * style.raggedness * small[i];
    });
    const granule = granules(atS, { xKm, yKm });
    const fragment = fragments(atS, { xKm, yKm });
    const [glow, breakUp, depth, girth, rimGain, grain] = others.map((map) => map(atS));
    const { laneKm, edgeKm, rims, texture, fragmentation } = style;
    for (let i = 0; i < size; i++) {
      const inside = granule.insideKm[i] - laneKm * (1 + 0.4 * girth[i]);
      const body = smoothStep(inside, -edgeKm / 2, edgeKm / 2);
      // Granules crumble from their edges, so the cracks fade towards the middle of a large one.
      const broken = smoothStep(breakUp[i] - inside / 300 + 4 * fragmentation - 1.5, -1, 1.2);
      const insideFragment = fragment.insideKm[i] - 0.5 * laneKm * (1 - 0.4 * girth[i]);
      const whole = 1 - broken * 0.8 * (1 - smoothStep(insideFragment, -edgeKm / 2, edgeKm / 2));
      const rim = 1 - smoothStep(inside, edgeKm / 4, edgeKm / 2 + 130);
      const coolCentre = smoothStep(inside, 220, 620);
      const top =
        1 +
        0.2 * granule.tone[i] +
        0.25 * broken * fragment.tone[i] * smoothStep(fragment.insideKm[i], 0, 70) +
        rims * rim * (1 + 0.8 * rimGain[i]) -
        coolCentre * (0.35 - 0.2 * depth[i]) +
        0.08 * rimGain[i];
      const floor = 0.12 + 0.13 * depth[i] + 0.1 * smoothStep(granule.insideKm[i], -30, 90);
      const lit = body * whole;
      brightness[i] =
        floor + lit * (top - floor) + 0.09 * glow[i] + texture * grain[i] * (0.4 + 0.6 * broken);
    }
    const { mean, deviation } = meanAndDeviation(brightness);
    for (let i = 0; i < size; i++) brightness[i] = (brightness[i] - mean) / deviation;
    return { brightness, insideKm: granule.insideKm };
  };
}
