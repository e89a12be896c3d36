import type { ServerResponse } from 'node:http';
import type { Appender, LogEvent } from '@millrace/core';
import { realTimers } from '@millrace/core/spi';
import type { FollowedLine } from '../protocol/documents.js';
import { lineOf, noticeOf, textLineOf } from './line.js';
import type { TailQuery } from './tail-query.js';

/** How much may wait for one reader. */
const MAX_WAITING = 4 * 1024 * 1024;
const BATCH_SIZE = 64 * 1024;
const BATCH_DELAY = 20;

/** Writes events to one reader, a line of JSON each. What the reader is too slow for is counted, and it is told. */
export class Tail implements Appender {
  readonly name: string = 'tail';
  readonly onlyWatches: boolean = true;
  readonly #query: TailQuery;
  readonly #response: ServerResponse;
  #batch = '';
  #timer: NodeJS.Timeout | undefined;
  /** By level, since the reader fell behind. */
  readonly #missed = new Map<string, number>();

  constructor(query: TailQuery, response: ServerResponse) {
    this.#query = query;
    this.#response = response;
    response.on('drain', () => this.flush());
  }

  get isFull(): boolean {
    return this.#response.writableLength > MAX_WAITING;
  }

  /** `more` is added to the event's line. */
  append(event: LogEvent, more?: Partial<FollowedLine>): void {
    if (!this.#query.matches(event)) return;
    const missed = this.#missed;
    // A gap lasts until the reader has caught up, so that it gets whole runs of lines between notices.
    if (missed.size > 0 || this.isFull) {
      missed.set(event.level.name, (missed.get(event.level.name) ?? 0) + 1);
    } else {
      const { layout } = this.#query;
      this.say({ ...(layout ? textLineOf(event, layout) : lineOf(event)), ...more });
    }
    if (this.#batch.length >= BATCH_SIZE) this.#write();
    else this.#timer ??= realTimers.setTimeout(() => this.flush(), BATCH_DELAY).unref();
  }

  /** Adds a line to the next batch. */
  say(line: FollowedLine): void {
    const text = JSON.stringify(line);
    this.#batch += `${text}\n`;
  }

  flush(): void {
    realTimers.clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#response.writableLength < MAX_WAITING / 2) this.#tellMissed();
    this.#write();
  }

  /** Ends the response, with a `last` line if one is given. */
  stop(last?: FollowedLine): void {
    this.#tellMissed();
    if (last) this.say(last);
    this.flush();
    this.#response.end();
  }

  #write(): void {
    const [batch, response] = [this.#batch, this.#response];
    this.#batch = '';
    if (!batch || response.destroyed || response.writableEnded) return;
    // Unless it is corked already, Node corks it until the next tick, which a burst delays and an exit never reaches.
    response.cork?.();
    response.write(Buffer.from(batch));
    response.uncork?.();
  }

  #tellMissed(): void {
    if (this.#missed.size === 0) return;
    const missed = [...this.#missed.values()].reduce((sum, count) => sum + count);
    const message = `This tail was read too slowly, and missed ${missed} ${missed === 1 ? 'event' : 'events'}.`;
    this.say({ ...noticeOf(message), missed, missedByLevel: Object.fromEntries(this.#missed) });
    this.#missed.clear();
  }
}
