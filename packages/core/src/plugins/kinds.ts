import { sharedState } from '../copies/shared.js';
import { KINDS } from './catalog.generated.js';

/** Every kind that something takes. A plugin makes a new one by having a slot for it. */
export const kinds: Set<string> = sharedState('plugin kinds', () => new Set());

// Our own packages have a place for these, whether or not they are loaded.
for (const kind of [...KINDS, 'converter', 'lookup']) kinds.add(kind);
