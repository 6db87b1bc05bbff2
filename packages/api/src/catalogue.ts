import * as runner from '@mbptrack/runner';

/**
 * The stages, readers, writers and shipped pipelines that can be used.
 * @example
 * const names = (await catalogue()).stages.map(({ name }) => name);
 */
export function catalogue(options: runner.CatalogueOptions = {}): Promise<runner.Catalogue> {
  return runner.explainingSystemErrors(options.pipeline ?? 'mbptrack', () => runner.catalogue(options));
}
