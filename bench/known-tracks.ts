// A steady population of tracks whose speeds and lives are known, taken through the analyzers without any images.
import { Analysis, analyzersPlugin, type Summary } from '@mbptrack/analysis';
import { configureAnalyzers, Registry, UNKNOWN_SAMPLING, type Cell, type Column } from '@mbptrack/core';
import { Random } from '../packages/simulator/src/random.js';

export interface Population {
  readonly cadenceS?: number;
  readonly frames?: number;
  /** Points in each frame. */
  readonly points?: number;
  /** The mean speed at an instant, and its correlation time. */
  readonly speedKmPerS?: number;
  readonly timeS?: number;
  /** Each track's speeds are multiplied by a log-normal factor of this σ. */
  readonly speedSpread?: number;
  /** The rms centroid noise on each axis. A track's own is log-normal with a σ of `noiseSpread`. */
  readonly noisePx?: number;
  readonly noiseSpread?: number;
  /** The noise's correlation from one frame to the next. */
  readonly noiseMemory?: number;
  /** The chance in each frame that a track passes to a neighbour, 3 px away. */
  readonly jumps?: number;
  /** Each position is the mean over the whole cadence. */
  readonly exposed?: boolean;
  /** The share of the positions that are missing. */
  readonly missing?: number;
  lifeS?(random: Random): number;
}

export interface Truth {
  readonly meanKmPerS: number;
  readonly correlationTimeS: number;
}

const SCALE_KM = 48;
const SIDE = 400;
const SUBSTEPS = 8;
const { analyzers } = Registry.of([{ plugin: analyzersPlugin, path: null }]);

export const exponentialLife = (meanS: number) => (random: Random) => -meanS * Math.log(random.uniform());

/** The summary of the analyzers named, and the speeds of the true steps. */
export function analyzeKnownTracks(
  population: Population,
  seed: number,
  only: readonly string[],
): { summary: Summary; truth: Truth } {
  const {
    cadenceS = 9,
    frames = 90,
    points = 100,
    speedKmPerS = 1.5,
    timeS = 40,
    speedSpread = 0,
  } = population;
  const { noisePx = 0.2, noiseSpread = 0, noiseMemory = 0, exposed, missing = 0.05, jumps } = population;
  const { lifeS = exponentialLife(240) } = population;
  const random = new Random(seed);
  const meanLife =
    Array.from({ length: 2000 }, () => lifeS(random) / cadenceS).reduce((a, b) => a + b) / 2000;
  const kept = Math.exp(-cadenceS / SUBSTEPS / timeS);
  const scene = Array.from({ length: frames }, () => [] as { particle: number; x: number; y: number }[]);
  const sums = { steps: 0, length: 0 };
  let particle = 0;
  for (let born = -30 * meanLife; born < frames; born -= (Math.log(random.uniform()) * meanLife) / points) {
    const [first, end] = [Math.max(0, Math.ceil(born)), Math.min(frames, born + lifeS(random) / cadenceS)];
    if (first >= end) continue;
    particle++;
    const factor = Math.exp(speedSpread * random.normal() - speedSpread ** 2 / 2);
    const sigma = (factor * speedKmPerS * Math.sqrt(2 / Math.PI) * cadenceS) / SCALE_KM;
    const noise = noisePx * Math.exp(noiseSpread * random.normal() - noiseSpread ** 2);
    const axes = [0, 1].map(() => ({
      at: random.uniform(0, SIDE),
      velocity: sigma * random.normal(),
      error: random.normal(),
    }));
    for (let frame = first; frame < end; frame++) {
      let squared = 0;
      if (jumps && random.uniform() < jumps) axes[frame % 2].at += 3 * Math.sign(random.normal());
      const [x, y] = axes.map((axis) => {
        const from = axis.at;
        let mean = 0;
        for (let part = 0; part < SUBSTEPS; part++) {
          axis.velocity = kept * axis.velocity + sigma * Math.sqrt(1 - kept ** 2) * random.normal();
          mean += (axis.at += axis.velocity / SUBSTEPS) / SUBSTEPS;
        }
        squared += (axis.at - from) ** 2;
        axis.error = noiseMemory * axis.error + Math.sqrt(1 - noiseMemory ** 2) * random.normal();
        return (exposed ? mean : axis.at) + noise * axis.error;
      });
      sums.steps++;
      sums.length += Math.sqrt(squared);
      const isInside = frame > first && frame + 1 < end;
      if (!isInside || random.uniform() >= missing) scene[frame].push({ particle, x, y });
    }
  }
  const tracks = ['particle', 'began', 'ended'].map((name): Column => ({ name, type: 'text', help: '' }));
  const columns = { detections: [], tracks, frames: [] };
  const analysis = new Analysis(
    { width: SIDE, height: SIDE, scaleKm: SCALE_KM, cadenceS, kind: 'intensity', columns },
    configureAnalyzers({ plugins: [] }, analyzers, UNKNOWN_SAMPLING).filter(({ id }) => only.includes(id)),
  );
  scene.forEach((found, frame) => {
    const detections = found.map((point) => ({ ...point, polarity: 0 as const, filled: false, edge: false }));
    analysis.add({
      frame,
      tick: frame,
      timeS: NaN,
      status: 'ok',
      validAreaPx: 1,
      detections,
      cells: [],
      frameRow: [],
    });
  });
  const rows = (): Cell[][] => Array.from({ length: particle }, (_, i) => [i + 1, 'birth', 'death']);
  const { summary } = analysis.finish({ name: 'tracks', columns: tracks, rows }, () => []);
  const kmPerS = SCALE_KM / cadenceS;
  const truth = {
    meanKmPerS: (kmPerS * sums.length) / sums.steps,
    correlationTimeS: timeS,
  };
  return { summary, truth };
}
