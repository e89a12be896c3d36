import { Level, LogManager } from '@millrace/core';
import fc from 'fast-check';
import { beforeEach, expect, onTestFinished, vi } from 'vitest';
import { resetStatus } from '../../packages/core/src/status/status.js';
import { captureStatus, takeStatus } from './status.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20240305) });
// A package's own script starts in its folder, where Millrace would take that package for the application.
process.chdir(`${import.meta.dirname}/../..`);
process.env.TZ = 'UTC';
delete process.env.NO_COLOR;
captureStatus();

beforeEach(() => {
  resetStatus(Level.WARN);
  // Registered first, so it runs after the test's own clean-up.
  onTestFinished(async () => {
    vi.useRealTimers();
    await LogManager.shutdown();
    expect(takeStatus(), 'status messages that the test did not expect').toEqual([]);
  });
});
