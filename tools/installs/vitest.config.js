import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';
import { ROOT } from '../build/workspace.js';
import { homeOf, releases } from './install-releases.js';

/** The tests of redaction and of plugins once more, with the `millrace` in `file` loaded `before` or `after` their own. */
function withCopy(name, file, order) {
  const setupFiles = ['tools/testing/second-copy.ts', ...base.test.setupFiles];
  return {
    ...base,
    root: ROOT,
    test: {
      ...base.test,
      name: `${name} ${order}`,
      include: ['packages/routing/src/rewrite/*.test.ts', 'packages/core/src/{plugins,value}/*.test.ts'],
      typecheck: { enabled: false },
      setupFiles: order === 'before' ? setupFiles : setupFiles.toReversed(),
      sequence: { setupFiles: 'list' },
      env: { SECOND_COPY: file, SECOND_COPY_LOADS: order, SECOND_COPY_NAME: name },
    },
  };
}

const copies = [
  // The processes that the tests start import the ES modules.
  ['today', `${ROOT}/dist/cjs/index.js`],
  ...releases.map((commit) => [commit.slice(0, 7), `${homeOf(commit)}/node_modules/millrace/dist/esm/index.js`]),
].flatMap(([name, file]) => ['before', 'after'].map((order) => withCopy(name, file, order)));

export default defineConfig({
  root: ROOT,
  test: {
    globalSetup: ['tools/installs/install-releases.js'],
    maxWorkers: 2,
    projects: [
      {
        root: ROOT,
        test: {
          name: 'installs',
          include: ['tools/installs/*.test.ts'],
          maxWorkers: 2,
          testTimeout: 300_000,
          hookTimeout: 900_000,
        },
      },
      // The first release's context knows no policy of a whole configuration. releases.test.ts holds that this is said.
      ...copies.filter(({ test }) => test.name !== `${releases[0].slice(0, 7)} before`),
    ],
  },
});
