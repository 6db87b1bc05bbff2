import type { Point } from '../model/objects.js';
import type { SignalUnit } from '../model/signal.js';
import type { Dimension } from '../model/units.js';

/** A pixel value as the user wrote it: `500 G`, `3 sigma`, or a bare number in the data's own units. */
export interface Level {
  readonly value: number;
  readonly unit: SignalUnit | 'sigma' | null;
}

interface Common<Default> {
  /** What it does, and which way to tune it. */
  readonly help?: string;
  /** Without a default the parameter is required, unless it is `optional`. */
  readonly default?: Default;
  readonly optional?: boolean;
}

/** Limits are in the unit that the stage receives. `above` is a lower limit that is itself excluded. */
interface Limits {
  readonly min?: number;
  readonly above?: number;
  readonly max?: number;
}

/** Words accepted in place of a number, such as `auto`. */
interface Words {
  readonly or?: readonly string[];
}

/** `Value` is what the stage receives. */
export interface Parameter<Value = unknown> extends Common<unknown>, Limits, Words {
  readonly type: 'number' | 'integer' | 'boolean' | 'text' | 'choice' | 'level' | 'points' | Dimension;
  readonly options?: readonly string[];
  /** This field is never set, and only carries the type. */
  readonly valueType?: Value;
}

/** The host holds a file of points as an array, or as a large table that makes each point on demand. */
export type PointList = Pick<readonly Point[], 'length' | 'at'> & Iterable<Point>;

export type ParameterSet = Readonly<Record<string, Parameter>>;

/** A stage or an analyzer. */
export interface Configurable {
  readonly parameters?: ParameterSet;
  check?(params: Readonly<Record<string, unknown>>): string | undefined;
}

export type ParameterValues<Declared extends ParameterSet> = {
  readonly [Name in keyof Declared]: Declared[Name] extends Parameter<infer Value> ? Value : never;
};

type Received<Options, Value> =
  | Value
  | (Options extends { or: readonly (infer Word)[] } ? Word : never)
  | (Options extends { optional: true } ? undefined : never);

type Declare<Accepted, Value> = <const Options extends Accepted>(
  options: Options,
) => Parameter<Received<Options, Value>>;

type Numeric<Default> = Common<Default> & Limits & Words;

function declare<Accepted extends Common<unknown>, Value>(type: Parameter['type']): Declare<Accepted, Value> {
  return (options) => ({ ...options, type });
}

/** One declaration gives a parameter's TypeScript type, its validation, its schema and its docs. */
export const param = {
  number: declare<Numeric<number | string>, number>('number'),
  integer: declare<Numeric<number | string>, number>('integer'),
  boolean: declare<Common<boolean>, boolean>('boolean'),
  text: declare<Common<string>, string>('text'),
  choice: <const Options extends Common<string> & { options: readonly string[] }>(
    options: Options,
  ): Parameter<Received<Options, Options['options'][number]>> => ({ ...options, type: 'choice' }),
  /** A length is written in px, km, Mm or arcsec, and received in pixels of the stage's grid, not rounded. */
  length: declare<Numeric<string>, number>('length'),
  /** An area is written in px2, km2, Mm2 or arcsec2, and received in pixels of the stage's grid. */
  area: declare<Numeric<string>, number>('area'),
  /** A duration is written in frames, s, min or h, and received in cadences, not rounded. */
  duration: declare<Numeric<string>, number>('duration'),
  /** A speed is written in px/frame, km/s or m/s, and received in pixels per cadence. */
  speed: declare<Numeric<string>, number>('speed'),
  /** An angle is written in deg or rad, and received in degrees. */
  angle: declare<Numeric<string>, number>('angle'),
  /** A threshold on pixel values; the stage converts it. */
  level: declare<Common<number | string> & Limits, Level>('level'),
  /** Points are written as the path of a CSV or DS9 region file, and received as its rows. */
  points: declare<Common<never>, readonly Point[]>('points'),
};
