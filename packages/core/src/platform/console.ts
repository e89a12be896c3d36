import { sharedState } from '../copies/shared.js';

const state = sharedState('console', () => ({ isWriting: false }));

/** Whether Millrace is calling the console, so that a bridge which has captured that passes the call on. */
export function isWritingToConsole(): boolean {
  return state.isWriting;
}

/** The method is looked up each time, since a test runner or a platform replaces it. With one argument, `%` is text. */
export function toConsole(method: 'error' | 'warn' | 'info' | 'debug', text: string): void {
  const before = state.isWriting;
  state.isWriting = true;
  try {
    console[method](text);
  } finally {
    state.isWriting = before;
  }
}
