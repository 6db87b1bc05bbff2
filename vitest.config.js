import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  oxc: { decorator: { legacy: true } },
  test: {
    // By default one core is left free, which on two cores halves the pace.
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 120_000,
    hookTimeout: 240_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          include: ['packages/*/test/**/*.test.ts', 'test/*.test.ts'],
          // Importing the packages once a process, not once a file, halves the suite's time.
          isolate: false,
        },
      },
      // These need Debian packages, which .ci/run installs.
      { extends: true, test: { name: 'system', include: ['test/system/*.test.ts'] } },
    ],
  },
});
