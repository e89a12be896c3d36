import { sharedState } from '../copies/shared.js';

/** A page that only logs never loads a context. If a later part of it does, that takes over the loggers made so far. */
export const early = sharedState('early loggers', () => ({ loggers: new Map() }));
