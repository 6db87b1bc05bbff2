import { UserError } from '@mbptrack/core';
import { crossFade } from './cross-fade.js';
import { Elements } from './elements.js';
import { blurred } from './field.js';
import { createGranulation, QUIET_SUN } from './granulation.js';
import { Random } from './random.js';
import { renderScene, type Scene } from './scene.js';

export type { TruePoint } from './scene.js';

export interface SimulationOptions {
  readonly seed: number;
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  readonly scaleKm: number;
  readonly cadenceS: number;
  /** The granulation's rms contrast before the blur; 0.11 unless given. */
  readonly contrast?: number;
  /** The FWHM of the point-spread function in the best frames; 110 unless given. */
  readonly seeingKm?: number;
  /** The rms noise of the intensity, whose mean is 1; 0.004 unless given. */
  readonly noise?: number;
  /** 0.5 unless given. */
  readonly pointsPerMm2?: number;
}

export interface SimulatedFrame extends Scene {
  /** The line-of-sight velocity in m/s. Positive is redshift: a downflow. */
  readonly dopplergram: Float32Array;
}

const LIMITS: Record<keyof SimulationOptions, readonly [low: number, high: number, whole?: true]> = {
  seed: [0, 2 ** 32 - 1, true],
  width: [16, 4096, true],
  height: [16, 4096, true],
  frames: [1, 100_000, true],
  scaleKm: [5, 150],
  cadenceS: [0.01, 3600],
  contrast: [0.01, 0.3],
  seeingKm: [0, 1000],
  noise: [0, 0.2],
  pointsPerMm2: [0, 3],
};

const GRANULAR_FLOW_M_PER_S = 900;
const DOWNFLOW_M_PER_S_PER_GAUSS = 1.2;
// The noise of the other two maps, for a noise of 1 in the intensity.
const NOISE_GAUSS = 3000;
const NOISE_M_PER_S = 12_000;
const SEEING_MEMORY_S = 15;

function* generate(options: Required<SimulationOptions>): Generator<SimulatedFrame> {
  const { width, scaleKm, cadenceS, contrast, noise } = options;
  const random = new Random(options.seed);
  const surfaces = crossFade(createGranulation(options, random.fork(), QUIET_SUN), cadenceS);
  const style = {
    perMm2: options.pointsPerMm2,
    brightness: 5.2,
    widthKm: 130,
    chaining: 0.5,
    ribbons: 0.1,
    moat: 0.6,
  };
  const elements = new Elements(options, random.fork(), style);
  const [air, camera] = [random.fork(), random.fork()];
  const kept = Math.exp(-cadenceS / SEEING_MEMORY_S);
  let unrest = 0;
  for (let frame = 0; frame < options.frames; frame++) {
    const atS = frame * cadenceS;
    const surface = surfaces.next().value;
    const blurKm = options.seeingKm * (1 + Math.min(0.14 * unrest ** 2, 1));
    unrest = kept * unrest + Math.sqrt(1 - kept * kept) * air.normal();
    const scene = renderScene(options, surface, elements.advance(atS, surface), { atS, contrast, blurKm });
    // The flow is smoother than the brightness.
    const dopplergram = blurred(surface.brightness, width, Math.hypot(blurKm / 2.355, 60) / scaleKm);
    for (let i = 0; i < dopplergram.length; i++) {
      dopplergram[i] =
        DOWNFLOW_M_PER_S_PER_GAUSS * Math.abs(scene.magnetogram[i]) - GRANULAR_FLOW_M_PER_S * dopplergram[i];
    }
    camera.addNoise(scene.intensity, noise);
    camera.addNoise(scene.magnetogram, noise * NOISE_GAUSS);
    camera.addNoise(dopplergram, noise * NOISE_M_PER_S);
    yield { ...scene, dopplergram };
  }
}

/** A seeded series of quiet-Sun frames with its truth, made one frame at a time. */
export function simulateFrames(options: SimulationOptions): Iterable<SimulatedFrame> {
  const { contrast = 0.11, seeingKm = 110, noise = 0.004, pointsPerMm2 = 0.5 } = options;
  const settings = { ...options, contrast, seeingKm, noise, pointsPerMm2 };
  for (const [name, [low, high, whole]] of Object.entries(LIMITS)) {
    const value = settings[name as keyof SimulationOptions];
    if (value >= low && value <= high && (!whole || Number.isInteger(value))) continue;
    const kind = whole ? 'a whole number' : 'a number';
    throw new UserError(`Cannot simulate with ${name} = ${value}. Give ${kind} from ${low} to ${high}.`);
  }
  return { [Symbol.iterator]: () => generate(settings) };
}
