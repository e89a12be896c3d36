import type { TailLine } from '@millrace/control/internal';
import { PrettyLayout } from '@millrace/core';
import { errorCode, oneLine } from '@millrace/core/spi';
import { harmless } from '../outcome.js';
import { eventOf } from './formats/event.js';
import type { Timed } from './reading/reader.js';

/** A search that ends sooner shows no progress. */
const [PROGRESS_DELAY, PROGRESS_PERIOD] = [300, 100];

/** Writes events to stdout as `tail` does, and notes and progress to stderr. */
export class Output {
  readonly #render: (entry: Timed) => string;
  #nextProgress = performance.now() + PROGRESS_DELAY;
  #hasProgress = false;
  /** That of the last line, or at first today. */
  #day = new Date().toDateString();

  constructor(isJson: boolean) {
    const { stdout, env } = process;
    const terminal = Boolean(stdout.isTTY);
    const layout = new PrettyLayout({
      terminal,
      disableAnsi: !terminal || !stdout.hasColors() || Boolean(env.NO_COLOR),
    });
    this.#render = isJson
      ? (entry) => `${harmless(JSON.stringify(lineOf(entry)))}\n`
      : (entry) => (terminal ? this.#dateBefore(entry) : '') + layout.format(eventOf(entry));
  }

  /** Waits for a slow reader. False if the reader has left. */
  async write(entries: readonly Timed[]): Promise<boolean> {
    if (entries.length === 0) return true;
    this.clearProgress();
    const text = entries.map(this.#render).join('');
    const error = await new Promise<unknown>((resolve) => process.stdout.write(text, resolve));
    if (error && errorCode(error) !== 'EPIPE') throw error as Error;
    return !error;
  }

  note(text: string): void {
    this.clearProgress();
    process.stderr.write(`millrace: ${harmless(oneLine(text))}\n`);
  }

  /** `share` is from 0 to 1. */
  showProgress(share: number, file: string): void {
    const { stderr } = process;
    if (!stderr.isTTY || process.env.TERM === 'dumb' || performance.now() < this.#nextProgress) return;
    this.#nextProgress = performance.now() + PROGRESS_PERIOD;
    this.#hasProgress = true;
    // A line that wraps could not be wiped.
    const text = `Searching: ${Math.floor(share * 100)}% ${harmless(oneLine(file))}`;
    stderr.write(`\r${text.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  }

  clearProgress(): void {
    if (this.#hasProgress) process.stderr.write('\r\x1b[K');
    this.#hasProgress = false;
  }

  /** A line shows only the time of day, so a person is told where another day begins. */
  #dateBefore({ time }: Timed): string {
    const day = new Date(time).toDateString();
    return this.#day === (this.#day = day) ? '' : `-- ${day} --\n`;
  }
}

/** Few layouts write the pid. */
function lineOf(entry: Timed): Omit<TailLine, 'pid'> & { readonly pid: number | undefined } {
  const { time, level = '', logger = '', message = '', pid, marker, fields, error } = entry;
  return { time: new Date(time).toISOString(), level, logger, message, pid, marker, fields, error };
}
