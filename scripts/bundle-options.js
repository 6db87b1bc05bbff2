import { isAbsolute } from 'node:path';
import './build-kernels.js';
import './build-page.js';

const isOurs = ({ path, kind }) =>
  kind === 'entry-point' || isAbsolute(path) || path.startsWith('@mbptrack/');

/** esbuild options that bundle the workspaces and leave third-party packages as imports. */
export const WORKSPACE_BUNDLE = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  plugins: [
    {
      name: 'workspaces-only',
      setup(bundler) {
        bundler.onResolve({ filter: /^[^.]/ }, (request) =>
          isOurs(request) ? undefined : { path: request.path, external: true },
        );
      },
    },
  ],
};
