import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SHARED = join(ROOT, '../shared');

export const sharedData = (...parts) => join(SHARED, 'data', ...parts);

/** A suite that reads the reference data, and says so when they are absent. */
export function describeWithSharedData(name, suite) {
  if (existsSync(sharedData())) return describe(name, suite);
  return describe(name, () => {
    it('needs the reference data', ({ skip }) => skip('../shared/data is absent'));
    console.info(`Skipping "${name}": ../shared/data is absent.`);
  });
}
