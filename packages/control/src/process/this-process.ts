import type { ServerResponse } from 'node:http';
import type { LoggerContext } from '@millrace/core';
import { path, sharedState } from '@millrace/core/internal';
import { defaultContext, latestStatus, readOptions, toLevel } from '@millrace/core/spi';
import type { LevelChange, LoggerList, ProcessStatus, Rolled } from '../protocol/documents.js';
import { asInput, loggerNamed, HttpError, waitOf, type Subject } from '../protocol/subject.js';
import { describeAppenders, withoutCredentials } from './appenders.js';
import { follow, replayStart } from './follow.js';
import { Journal } from './journal.js';
import { listLoggers } from './loggers.js';
import { Overrides } from './overrides.js';
import { Rolls } from './rolls.js';
import { readTailQuery, type TailQuery } from './tail-query.js';
import { Tail } from './tail.js';
import { DropTotals, eventTotals } from './totals.js';

const MAX_TAILS = 16;
const MAX_DAYS = 24;

/** The application's logging in this thread. */
class ThisProcess implements Subject {
  /** It is kept, since asking for it again would end a shutdown. */
  readonly #context: LoggerContext = defaultContext();
  readonly #overrides = new Overrides(this.#context);
  readonly #rolls = new Rolls(this.#context);
  readonly #drops = new DropTotals();
  readonly #journal = new Journal(this.#context);
  #tails = 0;

  constructor() {
    this.#context.onChange(() => this.#drops.update(true));
  }

  loggers(): LoggerList {
    return listLoggers(this.#context, this.#overrides.names);
  }

  setLevel(logger: string, { configuredLevel, duration, reset }: LevelChange, by: string): void {
    const name = loggerNamed(logger);
    // The root has nothing to inherit, so to clear its level is to reset it.
    if (reset || (name === '' && typeof configuredLevel !== 'string')) return this.#overrides.reset(name, by);
    // The level may be one that the configuration defines.
    this.#context.getConfiguration();
    const level = typeof configuredLevel === 'string' ? asInput(() => toLevel(configuredLevel)) : null;
    this.#overrides.set(name, level, millisecondsOf(duration), by);
  }

  status(): ProcessStatus {
    const configuration = this.#context.isStarted() ? this.#context.getConfiguration() : undefined;
    // Under `node -e`, this is an argument, which may be a secret.
    const script = process.env.pm_exec_path ?? process.argv[1] ?? '';
    return {
      pid: process.pid,
      threadId: process.getBuiltinModule('node:worker_threads').threadId,
      script: path.isAbsolute(script) ? script : null,
      uptime: Math.floor(process.uptime()),
      configuration: configuration
        ? {
            name: configuration.getName() ?? null,
            file: configuration.getRootNode().position?.file ?? null,
            level: configuration.getRootLogger().getLevel().name,
          }
        : null,
      appenders: describeAppenders(this.#rolls),
      overrides: this.#overrides.list(),
      tails: this.#tails,
      totals: { events: eventTotals(), dropped: this.#drops.update() },
      messages: latestStatus().map(({ time, level, message }) => ({
        time: new Date(time).toISOString(),
        level: level.name,
        message: withoutCredentials(message),
      })),
    };
  }

  rollover(names: readonly string[] | undefined, by: string): Promise<Rolled[]> {
    return this.#rolls.roll(names, by);
  }

  tail(parameters: URLSearchParams, begin: () => ServerResponse): void {
    const [query, wait, after] = [readTailQuery(parameters), waitOf(parameters), parameters.get('after')];
    const isFull = this.#tails >= MAX_TAILS;
    if (isFull && wait === undefined) throw new HttpError(429, `This process has ${MAX_TAILS} tails open already.`);
    const response = begin();
    // A page that is not kept waiting asks again, and so misses nothing.
    if (wait !== undefined) follow(this.#journal, query, after ?? 'now', isFull ? 0 : wait, response);
    else this.#attach(query, after === 'start', response);
    if (isFull || wait === 0) return;
    this.#tails++;
    response.once('close', () => this.#tails--);
  }

  #attach(query: TailQuery, isFromStart: boolean, response: ServerResponse): void {
    const tail = new Tail(query, response);
    if (isFromStart) replayStart(this.#journal, query, tail);
    const detach = this.#context.tap(tail, { logger: query.logger, level: query.level });
    response.once('close', () => void detach());
  }
}

/** One for the thread, so that the socket and a mounted handler agree. From the first call on, it keeps the first events. */
export function thisProcess(): Subject {
  return sharedState('controlled process', () => new ThisProcess()) as Subject;
}

function millisecondsOf(duration: LevelChange['duration']): number | undefined {
  if (duration === undefined || duration === null) return undefined;
  const attributes = { duration: { type: 'duration', required: true, description: '' } } as const;
  const { duration: milliseconds } = asInput(() => readOptions('the level', attributes, { duration }));
  if (milliseconds > 0 && milliseconds <= MAX_DAYS * 86_400_000) return milliseconds;
  throw new HttpError(400, `A duration is more than nothing, and ${MAX_DAYS} days at most.`);
}
