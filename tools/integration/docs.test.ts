import { PAGES_WITH_LIBRARIES, testSamples } from '@millrace/testing';

testSamples(PAGES_WITH_LIBRARIES, `${import.meta.dirname}/node_modules`);
