import { heapLimit } from '#host';

export const NO_ROOM: string =
  "The configuration is too large for the limit of this process's heap. Make it smaller, or raise --max-old-space-size.";

/** Every heap has room for this much, so most files need not ask. */
export const SMALL: number = 8 * 1024 * 1024;
/** The rest is for the application, the file's text and the collector. */
const SHARE = 0.85;

let room: number | undefined;

/** Whether a configuration may take this many bytes of the heap, to run out of which ends the process. */
export function fitsHeap(bytes: number): boolean {
  return bytes < SMALL || bytes <= (room ??= SHARE * heapLimit());
}
