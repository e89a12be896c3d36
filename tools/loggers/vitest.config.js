import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['tools/loggers/*.test.ts'],
    typecheck: { enabled: false },
    hookTimeout: 120_000,
    testTimeout: 120_000,
  },
});
