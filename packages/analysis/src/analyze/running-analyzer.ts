import {
  callPlugin,
  type AnalyzerContext,
  type AnalyzerRun,
  type ConfiguredAnalyzer,
  type Coverage,
  type Detection,
  type Findings,
  type FrameRow,
  type TrackRow,
} from '@mbptrack/core';
import { checkFindings } from './check-findings.js';
import { RecordedColumn } from './recorded-columns.js';

/** One analyzer at work. What it throws names it. */
export class RunningAnalyzer {
  readonly recorded: readonly RecordedColumn[];
  private readonly context: AnalyzerContext;
  private readonly run: AnalyzerRun;

  constructor(
    readonly configured: ConfiguredAnalyzer,
    setting: Omit<AnalyzerContext, 'params' | 'record'>,
  ) {
    const { analyzer, params } = configured;
    this.recorded = (analyzer.trackColumns ?? []).map((column) => new RecordedColumn(column));
    this.context = { ...setting, params, record: (...given) => this.record(...given) };
    this.run = this.call('at its start', () => {
      const run = analyzer.start(this.context);
      if (typeof run?.finish !== 'function') throw new Error('"start" must return an object with a "finish"');
      return run;
    });
  }

  measure(frame: number, objects: readonly Detection[]): readonly (readonly number[])[] {
    const { analyzer } = this.configured;
    return this.call(`on frame ${frame}`, () => {
      const rows = analyzer.measure?.(objects, this.context);
      const width = analyzer.detectionColumns?.length;
      if (rows?.length !== objects.length || rows.some((row) => row?.length !== width))
        throw new Error('"measure" must return a list for each object, with a number for each column');
      return rows;
    });
  }

  frame(frame: FrameRow): void {
    if (this.run.frame) this.call(`on frame ${frame.frame}`, () => this.run.frame?.(frame));
  }

  track(track: TrackRow): void {
    if (this.run.track) this.call(`on track ${track.particle}`, () => this.run.track?.(track));
  }

  finish(coverage: Coverage): Findings {
    return this.call('at its finish', () => checkFindings(this.run.finish(coverage)));
  }

  private record(particle: number, name: string, value: number): void {
    const recorded = this.recorded.find(({ column }) => column.name === name);
    if (!recorded) throw new Error(`it records "${name}", which is not among its "trackColumns"`);
    if (!Number.isInteger(particle) || particle < 1 || typeof value !== 'number')
      throw new Error('"record" takes a particle, a column and a number');
    recorded.set(particle, value);
  }

  private call<Result>(where: string, work: () => Result): Result {
    const { id, origin } = this.configured;
    return callPlugin(`Analyzer "${id}"`, origin, () => where, work);
  }
}
