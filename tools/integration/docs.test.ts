import { PAGES_WITH_LIBRARIES, testSamples } from '@millrace/test-support';
import { describe } from 'vitest';
import releases from '../installs/releases.json';

describe.each([undefined, ...releases])('the manual at %s', (commit) =>
  testSamples(PAGES_WITH_LIBRARIES, { libraries: `${import.meta.dirname}/node_modules`, commit }),
);
