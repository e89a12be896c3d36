import type { ServerResponse } from 'node:http';
import type { Appender, LogEvent } from '@millrace/core';
import { contextData, cut, fieldValue, realTimers, stackTrace } from '@millrace/core/spi';
import type { TailLine } from '../protocol/documents.js';
import { MAX_TEXT, shownFields } from './shown.js';
import type { TailQuery } from './tail-query.js';

/** How much may wait for one reader. */
const MAX_WAITING = 4 * 1024 * 1024;
const BATCH_SIZE = 64 * 1024;
const BATCH_DELAY = 20;

/** Writes events to one reader, a line of JSON each. What the reader is too slow for is counted, and it is told. */
export class Tail implements Appender {
  readonly name: string = 'tail';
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

  append(event: LogEvent): void {
    if (!this.#query.matches(event)) return;
    const missed = this.#missed;
    // A gap lasts until the reader has caught up, so that it gets whole runs of lines between notices.
    if (missed.size > 0 || this.#response.writableLength > MAX_WAITING) {
      missed.set(event.level.name, (missed.get(event.level.name) ?? 0) + 1);
    } else {
      const line = JSON.stringify(this.#lineOf(event));
      this.#batch += `${line}\n`;
    }
    if (this.#batch.length >= BATCH_SIZE) this.#write();
    else this.#timer ??= realTimers.setTimeout(() => this.flush(), BATCH_DELAY).unref();
  }

  flush(): void {
    realTimers.clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#response.writableLength < MAX_WAITING / 2) this.#tellMissed();
    this.#write();
  }

  stop(): void {
    this.#tellMissed();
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
    const notice: TailLine = {
      time: new Date().toISOString(),
      level: 'WARN',
      logger: 'millrace.control',
      message: `This tail was read too slowly, and missed ${missed} ${missed === 1 ? 'event' : 'events'}.`,
      pid: process.pid,
      missed,
      missedByLevel: Object.fromEntries(this.#missed),
    };
    this.#missed.clear();
    this.#batch += `${JSON.stringify(notice)}\n`;
  }

  #lineOf(event: LogEvent): TailLine {
    const { layout } = this.#query;
    const { error } = event;
    const line = {
      time: new Date(event.time).toISOString(),
      level: event.level.name,
      logger: event.loggerName,
      message: cut(event.message, MAX_TEXT),
      pid: process.pid,
    };
    if (layout) return { ...line, text: cut(layout.format(event), 2 * MAX_TEXT) };
    const data = contextData(event);
    const keys = Object.keys(data).filter((key) => !error || fieldValue(data, key) !== error);
    return {
      ...line,
      marker: event.marker?.name,
      fields: keys.length > 0 ? shownFields(data, keys) : undefined,
      error: error && cut(stackTrace(error), MAX_TEXT),
    };
  }
}
