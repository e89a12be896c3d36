import { defineConfig } from 'vitest/config';
import integration from '../integration/vitest.config.js';

export default defineConfig({ ...integration, test: { ...integration.test, include: ['tools/databases/*.test.ts'] } });
