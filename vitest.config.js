import { defineConfig } from 'vitest/config';
import { embed } from './tools/build/embed.js';

export default defineConfig({
  plugins: [embed],
  // Tests import the sources. The child processes that they start import the built packages.
  ssr: { resolve: { conditions: ['@millrace/source', '@millrace/node'] } },
  test: {
    include: ['packages/*/src/**/*.test.ts', 'tools/checks/*.test.ts'],
    typecheck: { enabled: true, include: ['packages/*/src/**/*.test-d.ts'], tsconfig: 'tools/testing/tsconfig.json' },
    setupFiles: [...(process.platform === 'win32' ? ['tools/testing/windows.ts'] : []), 'tools/testing/setup.ts'],
    testTimeout: 60_000,
    maxWorkers: 2,
    restoreMocks: true,
    unstubEnvs: true,
  },
});
