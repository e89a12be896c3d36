import { expect, test } from 'vitest';
import { realTimers } from './timers.js';

test.each(['setTimeout', 'setInterval'])('%s waits out a delay that Node cannot, in parts', (kind) => {
  const calls = [];
  const timer = realTimers[kind]((word) => calls.push(word), 3 * 2 ** 30 * 1.5, 'due');
  // Nobody can wait for a part, so each is ended by hand.
  const counts = [1, 2, 3].map(() => (timer._onTimeout(), calls.length));
  expect([timer._idleTimeout, counts, calls]).toEqual([1.5 * 2 ** 30, [0, 0, 1], ['due']]);
  realTimers.clearTimeout(timer);
});
