import type { Answer } from '@millrace/control/internal';
import { oneLine } from '@millrace/core/spi';
import { harmless, type Outcome } from '../outcome.js';

/** Rows in aligned columns. Whatever a process has said in them stays text. */
export function table(rows: readonly (readonly string[])[]): string {
  const safe = rows.map((row) => row.map(oneLine));
  const widthOf = (column: number): number =>
    safe.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0);
  const widths = safe[0]?.map((_, column) => widthOf(column)) ?? [];
  return safe
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

/** A length of time, in its two largest units. */
export function span(seconds: number): string {
  const amounts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const parts = amounts.map((amount, at) => `${amount}${'dhms'[at]}`);
  const first = amounts.findIndex((amount) => amount > 0);
  return first < 0 ? '0s' : parts.slice(first, first + 2).join('');
}

export function count(amount: number, one: string, many: string): string {
  return `${amount} ${amount === 1 ? one : many}`;
}

/** The outcome of asking several processes. One that did not answer makes it a failure. */
export function outcomeOf<T>(answers: readonly Answer<T>[], text: string, json: (value: T) => object): Outcome {
  const failures = answers.flatMap(({ pid, error }) => (error ? `${pid}: ${error.message}` : []));
  return {
    text: harmless(text),
    json: {
      processes: answers.map(({ pid, value, error }) => ({ pid, ...(error ? { error: error.message } : json(value)) })),
    },
    complaints: failures,
    isFailure: failures.length > 0,
  };
}
