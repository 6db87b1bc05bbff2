import type { Position, Steadying } from '@mbptrack/core';
import { PointIndex } from '@mbptrack/kernels';
import { ramp } from '../field.js';
import type { Random } from '../random.js';
import type { Background } from './background.js';
import { drawPoint, HEIGHTS_IN_RMS, type Drawn, type Widths } from './draw.js';

export interface PopulationSetup {
  readonly width: number;
  readonly height: number;
  readonly scaleKm: number;
  readonly cadenceS: number;
  readonly signed: boolean;
  readonly widths: Widths;
  /** The median peak contrast of the objects found, if they have one. */
  readonly typicalContrast?: number;
  /** Their rms speed less noise and their mean lifetime, if they have them. */
  readonly rmsSpeedKmPerS?: number;
  readonly lifetimeS?: number;
  /** How many points live at a time, if the whole frame is valid. */
  readonly count: number;
}

/** One usable frame, with the objects that the run found in it. */
export interface Scene {
  readonly timeStep: number;
  readonly background: Background;
  /** The series' rms of the granulation or the noise, in the background's unit. */
  readonly rms: number;
  readonly steady: Steadying;
  readonly real: readonly Position[];
}

/** One artificial point in one frame, as it would look in a sharp one. Lengths are in stored pixels. */
export interface Placed extends Position {
  readonly particle: number;
  /** Its position without the image's motion. */
  readonly steady: Position;
  readonly drawn: Drawn;
  /** The direction of its long axis. */
  readonly angle: number;
  /** What it adds to the frame, and what the frame has there, both in `unit`. The first is signed. */
  readonly height: number;
  readonly level: number;
  readonly unit: number;
  /** Between 0 and 1: how far it has brightened. */
  readonly strength: number;
  /** The time until it has faded. It is infinite for an immortal point. */
  readonly remainingS: number;
  /** It is fading or near the edge, so the shares recovered leave it out. */
  readonly ignore: boolean;
}

interface Point {
  readonly particle: number;
  /** In steady pixels, and in km/s. */
  x: number;
  y: number;
  velocityX: number;
  velocityY: number;
  angle: number;
  readonly drawn: Drawn;
  /** It veers away from other objects within this many pixels. */
  readonly room: number;
  readonly height: number;
  readonly bornS: number;
  readonly diesS: number;
}

const FADE_S = 30;
/** The mean life is that of the objects found, within limits that leave enough births and deaths to count. */
export const MEAN_LIFE_S = { least: 100, usual: 240, most: 400 };
const IMMORTAL_SHARE = 0.2;
/** Magnetic features outlive bright points, and are observed at cadences to match. */
const SIGNED_LIFE_FRAMES = 10;
/** The speeds are on each axis. The first two are for runs that measured none. */
const WANDER = { kmPerS: 1.1, signedKmPerS: 0.4, mostKmPerS: 2, memoryS: 60 };
const INFLOW_KM_PER_S = 3;
const STEP_S = 10;
const MOST_STEPS = 30;
const CLEARANCE = { km: 300, px: 6 };
/** An isolated point keeps this many clearances from other objects. */
const ELBOW_ROOM = 1.4;
/** Neighbours in a chain are at least this many of their lengths apart, and at least this share of points is born as one. */
const CHAIN = { spacing: 1.3, leastShare: 0.05 };
const TRIES = 40;

/** Artificial points that live in the lanes of real frames. */
export class Population {
  private living: Point[] = [];
  private particles = 0;
  private nowS: number | undefined;
  private readonly clearance: number;
  private readonly meanLifeS: number;
  private readonly wander: number;

  constructor(
    private readonly setup: PopulationSetup,
    private readonly random: Random,
  ) {
    this.clearance = Math.max(CLEARANCE.px, CLEARANCE.km / setup.scaleKm);
    this.meanLifeS = setup.signed
      ? Math.max(MEAN_LIFE_S.usual, SIGNED_LIFE_FRAMES * setup.cadenceS)
      : Math.min(Math.max(setup.lifetimeS ?? MEAN_LIFE_S.usual, MEAN_LIFE_S.least), MEAN_LIFE_S.most);
    const usual = setup.signed ? WANDER.signedKmPerS : WANDER.kmPerS;
    this.wander = Math.min(Math.SQRT1_2 * (setup.rmsSpeedKmPerS ?? 0) || usual, WANDER.mostKmPerS);
  }

  /** Call it for each usable frame in order. */
  advance(scene: Scene): Placed[] {
    const { setup } = this;
    const atS = scene.timeStep * setup.cadenceS;
    const spanS = atS - (this.nowS ?? -Infinity);
    this.nowS = atS;
    this.living = this.living.filter((point) => point.diesS > atS);
    const neighbours = (): [Position[], PointIndex] => {
      const all = [...this.living.map(({ x, y }) => scene.steady.fromSteady(x, y)), ...scene.real];
      return [all, new PointIndex(all, 1)];
    };
    const [before, crowd] = neighbours();
    this.living.forEach((point, slot) => {
      const near = crowd.search(before[slot].x, before[slot].y, point.room, (i) => i !== slot);
      this.move(point, scene, spanS, near ? before[crowd.found[0]] : undefined);
    });
    this.living = this.living.filter(({ x, y }) => this.isValid(scene, scene.steady.fromSteady(x, y), 0));
    this.replenish(scene, atS, spanS, neighbours()[1]);

    return this.living.map((point) => {
      const { x, y } = scene.steady.fromSteady(point.x, point.y);
      const { particle, drawn, angle, height } = point;
      const remainingS = point.diesS - atS;
      const strength = ramp(Math.min(atS - point.bornS, remainingS) / FADE_S);
      const ignore = strength < 0.8 || !this.isValid(scene, { x, y }, this.clearance);
      const [level, unit] = [scene.background.levelAt(x, y), scene.background.unitAt(x, y)];
      const steady = { x: point.x, y: point.y };
      return { particle, x, y, steady, drawn, angle, height, level, unit, strength, remainingS, ignore };
    });
  }

  private isValid({ background }: Scene, { x, y }: Position, margin: number): boolean {
    const { width, height } = this.setup;
    if (Math.min(x, y, width - 1 - x, height - 1 - y) < margin) return false;
    const at = (dx: number, dy: number): number => background.levelAt(x + dx, y + dy);
    return Number.isFinite(at(0, 0) + at(margin, 0) + at(-margin, 0) + at(0, margin) + at(0, -margin));
  }

  private move(point: Point, { background, steady }: Scene, spanS: number, neighbour?: Position): void {
    const { random, setup } = this;
    const steps = Math.min(Math.ceil(spanS / STEP_S), MOST_STEPS);
    const stepS = spanS / steps;
    const kept = Math.exp(-stepS / WANDER.memoryS);
    const kick = this.wander * Math.sqrt(1 - kept * kept);
    for (let step = 0; step < steps; step++) {
      const here = steady.fromSteady(point.x, point.y);
      const slope = background.slopeAt(here.x, here.y);
      const [awayX, awayY] = neighbour ? [here.x - neighbour.x, here.y - neighbour.y] : [0, 0];
      const shun = this.wander / (Math.hypot(awayX, awayY) || 1);
      point.velocityX = kept * point.velocityX + kick * random.normal();
      point.velocityY = kept * point.velocityY + kick * random.normal();
      // At the lane's wall a point slides along it. The inflow alone is too weak to hold it in blurred frames.
      const descent = (point.velocityX * slope.x + point.velocityY * slope.y) / (slope.x ** 2 + slope.y ** 2);
      if (descent < 0 && !background.suits(here.x, here.y)) {
        point.velocityX -= descent * slope.x;
        point.velocityY -= descent * slope.y;
      }
      point.x += (stepS * (point.velocityX + INFLOW_KM_PER_S * slope.x + shun * awayX)) / setup.scaleKm;
      point.y += (stepS * (point.velocityY + INFLOW_KM_PER_S * slope.y + shun * awayY)) / setup.scaleKm;
      if (!setup.signed)
        point.angle += (Math.sin(2 * (slope.angle - point.angle)) * Math.min(stepS, 30)) / 60;
    }
  }

  private replenish(scene: Scene, atS: number, spanS: number, crowd: PointIndex): void {
    const { random, setup } = this;
    const anywhere = (): Position => ({
      x: random.uniform(0, setup.width),
      y: random.uniform(0, setup.height),
    });
    const probes = Array.from({ length: 200 }, anywhere).filter((probe) => this.isValid(scene, probe, 0));
    const wanted = Math.ceil((setup.count * probes.length) / 200) - this.living.length;
    const isolation = ELBOW_ROOM * this.clearance;
    const chained = wanted > 0 ? chainedShare(scene.real, isolation) : 0;
    // A lane lies about one rms under the mean. The objects found are the brighter ones, which is allowed for too.
    const typical =
      setup.typicalContrast === undefined
        ? HEIGHTS_IN_RMS[setup.signed ? 'signed' : 'intensity'].typical
        : 1 + (0.9 * setup.typicalContrast) / scene.rms;
    const born: Position[] = [];
    for (let count = 0; count < wanted; count++) {
      // The point is drawn before its place, or those that are easily placed would be too many.
      const drawn = drawPoint(random, setup.widths, setup.signed, typical);
      const nearest = (CHAIN.spacing * (drawn.widthPx * drawn.elongation + setup.widths.typical)) / 2;
      const spacing = random.uniform(nearest, Math.max(nearest, isolation));
      const isNeighbour = scene.real.length > 0 && random.uniform() < Math.max(CHAIN.leastShare, chained);
      const room = isNeighbour ? 0.9 * spacing : isolation;
      for (let tries = 0; tries < TRIES; tries++) {
        let { x, y } = isNeighbour ? this.besideReal(scene, spacing) : anywhere();
        if (!isNeighbour && !scene.background.suits(x, y)) continue;
        for (let settle = 0; settle < 3; settle++) {
          const slope = scene.background.slopeAt(x, y);
          [x, y] = [x + (30 * slope.x) / setup.scaleKm, y + (30 * slope.y) / setup.scaleKm];
        }
        if (!this.isValid(scene, { x, y }, 0) || crowd.search(x, y, room) > 0) continue;
        if (born.some((other) => Math.abs(other.x - x) < room && Math.abs(other.y - y) < room)) continue;
        born.push({ x, y });
        // It was born at some time since the last frame, and the first frame's points are fully grown.
        const isFirst = !Number.isFinite(spanS);
        // Lives follow a gamma distribution of shape 2, so some are too short to be found, as on the Sun.
        const lifeS =
          (isFirst ? 2 * FADE_S : 0) - (this.meanLifeS / 2) * Math.log(random.uniform() * random.uniform());
        const bornS = atS - (isFirst ? FADE_S : random.uniform(0, Math.min(spanS, 2 * FADE_S, lifeS)));
        this.living.push(this.create(scene, { x, y }, { drawn, room, bornS, diesS: bornS + lifeS }));
        break;
      }
    }
  }

  /** The darkest of a few places at a distance from a real object, which is along its lane. */
  private besideReal({ real, background }: Scene, distance: number): Position {
    const { x, y } = real[Math.floor(this.random.uniform(0, real.length))];
    const first = this.random.uniform(0, 2 * Math.PI);
    const places = [0, 1, 2, 3, 4, 5, 6, 7].map((step) => {
      const angle = first + (step * Math.PI) / 4;
      return { x: x + distance * Math.cos(angle), y: y + distance * Math.sin(angle) };
    });
    const level = (place: Position): number => Math.abs(background.levelAt(place.x, place.y));
    return places.reduce((darkest, place) => (level(place) < level(darkest) ? place : darkest));
  }

  private create(
    scene: Scene,
    { x, y }: Position,
    given: Pick<Point, 'drawn' | 'room' | 'bornS' | 'diesS'>,
  ): Point {
    const { random, setup } = this;
    const sign = setup.signed && random.uniform() < 0.5 ? -1 : 1;
    // Immortal points are there from the start, so that none of their tracks has a true beginning.
    const isImmortal = this.particles < IMMORTAL_SHARE * setup.count;
    return {
      ...given,
      particle: ++this.particles,
      ...scene.steady.toSteady(x, y),
      velocityX: this.wander * random.normal(),
      velocityY: this.wander * random.normal(),
      angle: setup.signed ? random.uniform(0, Math.PI) : scene.background.slopeAt(x, y).angle,
      height: sign * given.drawn.heightInRms * scene.rms,
      diesS: isImmortal ? Infinity : given.diesS,
    };
  }
}

/** The share of the objects that have another within `radius`. One that several runs found is not its own neighbour. */
function chainedShare(objects: readonly Position[], radius: number): number {
  const index = new PointIndex(objects, 1);
  const hasNeighbour = ({ x, y }: Position): boolean =>
    index.search(x, y, radius, (i) => Math.hypot(objects[i].x - x, objects[i].y - y) > radius / 4) > 0;
  return objects.filter(hasNeighbour).length / objects.length;
}
