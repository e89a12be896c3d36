import { clock } from '#host';
import { messageOf } from '../value/fields.js';

/** Something that went wrong, and when, in milliseconds since 1970. */
export interface Trouble {
  readonly time: number;
  readonly message: string;
}

/** How an appender's destination is doing. Appenders that share a destination share its figures. */
export interface Health {
  /** Events that it has taken and not yet handed over. */
  readonly waiting: number;
  readonly dropped: number;
  /** Whether it cannot deliver at present. */
  readonly isFailing: boolean;
  readonly lastError: Trouble | undefined;
}

export function troubleOf(error: unknown): Trouble {
  return { time: clock(), message: messageOf(error) };
}
