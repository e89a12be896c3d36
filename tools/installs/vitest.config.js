import path from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: path.resolve(import.meta.dirname, '../..'),
  test: { include: ['tools/installs/*.test.ts'], testTimeout: 300_000, hookTimeout: 900_000 },
});
