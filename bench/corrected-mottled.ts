// Round Gaussian points in evolving MURaM granulation, which the classifier was not trained on, for bench/corrected.ts.
// Unlike the simulator's points, these do not darken their surroundings, and most are near their least height.
import { gaussianBlur, sampleBilinear } from '@mbptrack/kernels';
import { Random } from '@mbptrack/simulator';
import { addRestorationNoise } from '../packages/simulator/src/camera.js';
import { meanAndDeviation, ramp } from '../packages/simulator/src/field.js';
import { Resampler } from '../packages/simulator/src/resample.js';
import type { Series, TrueRow } from './corrected-series.js';

export interface Mottled {
  readonly seed: number;
  readonly frames: number;
  readonly fwhmKm: number;
  readonly lifetimeS: number;
  readonly isSpace: boolean;
}

const SIDE = 352;
const FIELD = { width: SIDE, height: SIDE, scaleKm: 48 };
const CADENCE_S = 9;
const PER_MM2 = 0.29;
/** One cut from the MURaM frame gives way to the next in this time. */
const TURNOVER_S = 420;
const HEIGHT = { least: 0.18, meanExcess: 0.18 };
const FADE_S = 27;
const APART_PX = 8;

interface Point extends Pick<TrueRow, 'particle' | 'fwhmKm' | 'height'> {
  x: number;
  y: number;
  velocity: number[];
  readonly born: number;
  readonly dies: number;
}

/** Returns the granulation at a time. Each place has its own phase, so the field does not change all at once. */
function granulation(whole: Float32Array, width: number, isSpace: boolean, random: Random) {
  const height = whole.length / width;
  const { mean, deviation } = meanAndDeviation(whole);
  const source = gaussianBlur(whole, width, height, isSpace ? 1.5 : 0.6);
  const cuts = Array.from({ length: 6 }, (_, turn) => {
    const [left, top] = [width, height].map((size) => Math.floor(random.uniform(0, size - SIDE)));
    return new Float32Array(SIDE * SIDE).map((_, at) => {
      const [u, v] = [at % SIDE, Math.floor(at / SIDE)];
      const [x, y] = turn % 2 ? [v, u] : [turn % 4 ? SIDE - 1 - u : u, v];
      return (0.12 * (source[(top + y) * width + left + x] - mean)) / deviation;
    });
  });
  const phases = cuts[0].map((_, at) => 0.5 + (Math.sin((at % SIDE) / 31) + Math.sin(at / SIDE / 37)) / 4);
  return (atS: number): Float32Array =>
    phases.map((phase, at) => {
      const age = phase + atS / TURNOVER_S;
      const angle = (Math.PI / 2) * (age % 1);
      return (
        1 + Math.cos(angle) * cuts[Math.floor(age)][at] + Math.sin(angle) * cuts[Math.floor(age) + 1][at]
      );
    });
}

function addPoint(data: Float32Array, { x, y, fwhmKm }: Point, amplitude: number): void {
  const sigma = fwhmKm / FIELD.scaleKm / 2.355;
  for (let row = Math.max(0, Math.ceil(y - 4 * sigma)); row < Math.min(SIDE, y + 4 * sigma); row++)
    for (let column = Math.max(0, Math.ceil(x - 4 * sigma)); column < Math.min(SIDE, x + 4 * sigma); column++)
      data[row * SIDE + column] +=
        amplitude * Math.exp(-((column - x) ** 2 + (row - y) ** 2) / (2 * sigma ** 2));
}

/** `whole` is the MURaM frame, `width` pixels wide. */
export function mottledSeries(whole: Float32Array, width: number, setup: Mottled): Series {
  const random = new Random(setup.seed);
  const surfaceAt = granulation(whole, width, setup.isSpace, random);
  const count = PER_MM2 * ((SIDE * FIELD.scaleKm) / 1000) ** 2;
  const isInside = ({ x, y }: Point): boolean => Math.min(x, y, SIDE - 1 - x, SIDE - 1 - y) > 0;
  const exponential = (): number => -Math.log(random.uniform());
  let living: Point[] = [];
  let particles = 0;
  return Array.from({ length: setup.frames }, (_, frame) => {
    const atS = frame * CADENCE_S;
    const data = surfaceAt(atS);
    const lanes = gaussianBlur(data, SIDE, SIDE, 2);
    const laneAt = (x: number, y: number): number => sampleBilinear(lanes, SIDE, SIDE, x, y);
    const downhill = (x: number, y: number): number[] => [
      4 * (laneAt(x - 1, y) - laneAt(x + 1, y)) || 0,
      4 * (laneAt(x, y - 1) - laneAt(x, y + 1)) || 0,
    ];
    const neighbourOf = (x: number, y: number): Point | undefined =>
      living.find((other) => other.x !== x && Math.hypot(other.x - x, other.y - y) < APART_PX);
    for (const point of living) {
      const { x, y } = point;
      const [down, other] = [downhill(x, y), neighbourOf(x, y) ?? point];
      point.velocity = point.velocity.map((part) => 0.86 * part + 0.09 * random.normal());
      point.x += point.velocity[0] + down[0] + 0.03 * (x - other.x);
      point.y += point.velocity[1] + down[1] + 0.03 * (y - other.y);
    }
    living = living.filter((point) => point.dies > atS && isInside(point));
    // Births are a Poisson process, and the first frame's points are at a random stage of their lives.
    const expected = frame === 0 ? count : (count * CADENCE_S) / setup.lifetimeS;
    for (let wait = exponential(); wait < expected; wait += exponential()) {
      let [x, y] = [-1, -1];
      while (x < 0 || !(laneAt(x, y) < 0.9) || neighbourOf(x, y))
        [x, y] = [random.uniform(0, SIDE - 1), random.uniform(0, SIDE - 1)];
      const lifeS =
        (setup.lifetimeS / 2) * (exponential() + exponential() + (frame === 0 ? exponential() : 0));
      const born = atS - random.uniform(0, frame === 0 ? lifeS : CADENCE_S);
      const fwhmKm = setup.fwhmKm * Math.exp(0.18 * random.normal() - 0.016);
      const height = HEIGHT.least + HEIGHT.meanExcess * exponential();
      const velocity = [0.17 * random.normal(), 0.17 * random.normal()];
      living.push({ particle: ++particles, x, y, velocity, born, dies: born + lifeS, fwhmKm, height });
    }
    for (const point of living)
      addPoint(data, point, point.height * ramp(Math.min(atS - point.born, point.dies - atS) / FADE_S));
    const [dx, dy] = [0, 1].map(() => (setup.isSpace ? 0.1 : 0.5) * random.normal());
    const blur = setup.isSpace ? 0 : 0.45 * Math.abs(random.normal());
    const moved = new Resampler(FIELD, FIELD, (x, y) => [x - dx, y - dy]).cubic(data);
    const intensity = blur > 0.2 ? gaussianBlur(moved, SIDE, SIDE, blur) : moved;
    if (setup.isSpace) random.addNoise(intensity, 0.005);
    else addRestorationNoise(intensity, SIDE, 0.021, random);
    const truth = living.map(({ particle, x, y, fwhmKm, height, born, dies }) => ({
      ...{ particle, x: x + dx, y: y + dy, xSun: x, ySun: y },
      ...{ fwhmKm, height, lifeS: dies - born },
      area: (Math.PI / 4) * (fwhmKm / FIELD.scaleKm) ** 2,
    }));
    return { intensity, truth };
  });
}
