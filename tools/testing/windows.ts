// What becomes of Vitest's tests on Windows, which has its own in `tools/windows`.
import fs from 'node:fs';
import { beforeEach, vi } from 'vitest';

/** They make links, send signals, or expect paths with slashes. */
const NEEDS_UNIX = /\b(?:scratch|testSamples|certificates)\b|'node:(?:fs|child_process|path|os)'|\/soak\//;

// The others expect lines that end in "\n".
vi.mock('../../packages/core/src/platform/node/host/process.js', async (original) => ({
  ...(await original<object>()),
  EOL: '\n',
}));

beforeEach(({ task, skip }) => {
  const needsUnix = NEEDS_UNIX.test(fs.readFileSync(task.file.filepath, 'utf8'));
  skip(needsUnix, 'Its file has tests with the files and processes of Unix. Those for Windows are in tools/windows.');
});
