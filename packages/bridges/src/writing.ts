import { sharedState } from '@millrace/core/internal';

/** What is known of the event that a hooked library is writing to its own destinations. */
export const writing = sharedState('library writing', () => ({ isMuted: false, isTaken: false }));

/** One for the thread, since a capture of the console may lie on top of an earlier one. */
export const consoleBridge = sharedState('console bridge', () => ({ isLogging: false }));
