import type { Writable } from 'node:stream';
import { readOptions } from '@millrace/core/spi';
import { objectWritable } from '#platform/index';
import { WINSTON_RANKS } from '../levels.js';
import { Relay, type RelayOptions } from './relay.js';
import { copyOf, levelNameOf, readInfo, withoutLine, type Info, type Winston } from './winston-info.js';

/** The options that every winston transport has. */
export interface TransportOptions {
  /** In place of the logger's level. */
  readonly level?: string | undefined;
  /** Runs after the logger's own format. */
  readonly format?: { transform(info: never, options?: never): unknown; readonly options?: unknown } | undefined;
  readonly silent?: boolean | undefined;
  readonly handleExceptions?: boolean | undefined;
  readonly handleRejections?: boolean | undefined;
}

/** The `name` of our transport, by which `millrace/capture` knows that a logger's events arrive already. */
export const TRANSPORT_NAME: string = 'millrace';

/** A transport for winston 3 that makes an event of each `info`. */
export function winstonTransport(options: RelayOptions & TransportOptions = {}): Writable {
  const { logger, ...own } = options;
  const names = ['logger', 'level', 'format', 'silent', 'handleExceptions', 'handleRejections'];
  readOptions('winstonTransport', {}, options, names);
  const relay = new Relay('winston', logger);
  let parent: Winston = {};

  function log(given: Info, done?: () => void): void {
    const info =
      accepts(transport, parent, given) && formatted(transport, transport.format ? withoutLine(given) : given);
    if (info) relay.log(readInfo(info, parent));
    done?.();
  }

  const transport = Object.assign(objectWritable('winstonTransport', log), own, { name: TRANSPORT_NAME, log });
  return transport.on('pipe', (source: unknown) => (parent = source as Winston));
}

/** Whether winston gives this info to this transport. An unknown level, which winston would drop, passes. */
export function accepts(transport: TransportOptions, logger: Winston, info: Info): boolean {
  if (transport.silent || (info.exception === true && !transport.handleExceptions)) return false;
  const { levels = WINSTON_RANKS } = logger;
  return !(levels[transport.level || logger.level || '']! < levels[levelNameOf(info)]!);
}

/** An info after a transport's own format, which may refuse it. */
export function formatted({ format }: TransportOptions, info: Info): Info | false {
  return format ? (format.transform(copyOf(info) as never, format.options as never) as Info | false) : info;
}
