import 'reflect-metadata';
import { container, injectable, injectAll, type InjectionToken } from 'tsyringe';
import { UserError } from '../errors.js';
import type { Plugin } from './plugin.js';
import type { Reader } from './reader.js';
import type { Stage } from './stage.js';
import type { Writer } from './writer.js';

export interface LoadedPlugin {
  readonly plugin: Plugin;
  /** The file that it came from; null for a built-in one. */
  readonly path: string | null;
}

const PLUGIN: InjectionToken<LoadedPlugin> = Symbol('plugin');

/** The stages, readers and writers that a run may use, by name. */
@injectable()
export class Registry {
  readonly stages = new Map<string, Stage>();
  readonly readers = new Map<string, Reader>();
  readonly writers = new Map<string, Writer>();
  private readonly origins = new Map<object, string | null>();

  constructor(@injectAll(PLUGIN) private readonly plugins: readonly LoadedPlugin[]) {
    for (const { plugin, path } of plugins) {
      this.add('stage', this.stages, plugin.stages, path);
      this.add('reader', this.readers, plugin.readers, path);
      this.add('writer', this.writers, plugin.writers, path);
    }
  }

  /** Each registry has a container of its own, so one run's plugins never leak into the next. */
  static of(plugins: readonly LoadedPlugin[]): Registry {
    const scope = container.createChildContainer();
    for (const plugin of plugins) scope.register(PLUGIN, { useValue: plugin });
    return scope.resolve(Registry);
  }

  with(plugin: LoadedPlugin): Registry {
    const known = this.plugins.some(({ path }) => path === plugin.path);
    return known ? this : Registry.of([...this.plugins, plugin]);
  }

  /** The plugin file that a stage, reader or writer came from; null for a built-in one. */
  originOf(part: Stage | Reader | Writer): string | null {
    return this.origins.get(part) ?? null;
  }

  private add<Part extends { name: string }>(
    noun: string,
    known: Map<string, Part>,
    parts: readonly Part[] | undefined,
    path: string | null,
  ): void {
    for (const part of parts ?? []) {
      const earlier = known.get(part.name);
      if (earlier) {
        throw new UserError(
          `${path}: a ${noun} named "${part.name}" already comes from ` +
            `${this.origins.get(earlier) ?? 'mbptrack'}. Give this one another name.`,
        );
      }
      known.set(part.name, part);
      this.origins.set(part, path);
    }
  }
}
