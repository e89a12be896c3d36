// Each value of a file has its limits, but a small file can hold many values that come close to them.
import { sharedState } from '../copies/shared.js';
import { fitsHeap, NO_ROOM, SMALL } from './heap.js';

const MAX_CHARACTERS = 32 * 1024 * 1024;
const TOO_LONG = 'The lookups and patterns of the configuration expand to more than the limit of 32 MiB.';

/** It is the thread's, since the plugins that draw on it may be another copy's. */
export interface Budget {
  /** What the configuration that is being built has used. */
  account?: { characters: number; bytes: number; refusal?: string } | undefined;
  /** The bytes of those that are running meanwhile. */
  reserved: number;
}

const budget = sharedState('budget', () => ({ reserved: 0 }));

/** Runs what builds one configuration, and says how many bytes of the heap that takes. */
export function withBudget<T>(work: () => T): [product: T, bytes: number] {
  const outer = budget.account;
  budget.account = { characters: 0, bytes: 0 };
  try {
    return [work(), budget.account.bytes];
  } finally {
    budget.account = outer;
  }
}

/** Runs what reads a configuration while another, which takes `bytes`, goes on running. */
export function beside<T>(bytes: number, work: () => T): T {
  budget.reserved += bytes;
  try {
    // webpack's minifier would put a plain call's function in this place, and mix up their variables.
    return Reflect.apply(work, undefined, []) as T;
  } finally {
    budget.reserved -= bytes;
  }
}

/** Whether the configuration being read may take this many bytes. */
export function hasRoomFor(bytes: number): boolean {
  // What is running must never keep a small one from taking its place.
  return fitsHeap(bytes < SMALL ? bytes : bytes + budget.reserved);
}

/** Counts text that the configuration being built expands to. Throws once that is too much, and each time after. */
export function spend(characters: number): void {
  const { account } = budget;
  if (account && (account.characters += characters) > MAX_CHARACTERS) account.refusal ??= TOO_LONG;
  if (account?.refusal) throw new RangeError(account.refusal);
}

/** The same for bytes of the heap, before they are taken. */
export function occupy(bytes: number): void {
  const { account } = budget;
  if (account && !hasRoomFor((account.bytes += bytes))) account.refusal ??= NO_ROOM;
  spend(0);
}

/** Why the configuration being built is refused, if it is. Plugins catch what those two throw, and go on. */
export function budgetRefusal(): string | undefined {
  return budget.account?.refusal;
}
