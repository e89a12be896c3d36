import type { Appender } from '@millrace/core';
import { messageOf, originOf, runningAppenders } from '@millrace/core/spi';
import type { AppenderStatus, Rolled } from '../protocol/documents.js';
import { Tail } from './tail.js';

/** A RollingFile, by shape. */
interface Rolling extends Appender {
  readonly fileName: string | undefined;
  readonly filePattern: string;
  rollover(): Promise<void>;
}

function isRolling(appender: Appender): appender is Rolling {
  return 'filePattern' in appender && typeof (appender as Partial<Rolling>).rollover === 'function';
}

const fileOf = ({ fileName, filePattern }: Rolling): string => fileName ?? filePattern;

/** A message may quote an attribute's bad value, or an address, whose user and query are where its secrets are. */
export function withoutCredentials(text: string): string {
  return text
    .replace(/(?<=: )".*"(?= is not )/gs, '"***"')
    .replace(/:\/\/\S+/g, (address) => address.replace(/^:\/\/.*@/, '://***@').replace(/\?[^"']+/, '?***'));
}

export function describeAppenders(): AppenderStatus[] {
  return [...runningAppenders()]
    .filter(([appender]) => !(appender instanceof Tail))
    .map(([appender, { waiting, dropped, isFailing, lastError }]) => ({
      name: String(appender.name),
      type: originOf(appender)?.type ?? String(appender.constructor?.name).replace(/Appender$|^Object$/, ''),
      rolls: isRolling(appender) ? fileOf(appender) : undefined,
      waiting,
      dropped,
      isFailing,
      lastError: lastError
        ? { time: new Date(lastError.time).toISOString(), message: withoutCredentials(lastError.message) }
        : null,
    }));
}

/** Rolls each file once, and resolves when the archives are complete. */
export function rollAppenders(names: readonly string[] | undefined): Promise<Rolled[]> {
  const chosen = [...runningAppenders().keys()].filter(isRolling).filter(({ name }) => names?.includes(name) ?? true);
  return Promise.all(
    [...new Map(chosen.map((appender) => [fileOf(appender), appender]))].map(([file, appender]) =>
      appender.rollover().then(
        () => ({ appender: appender.name, file }),
        (error: unknown) => ({ appender: appender.name, file, error: messageOf(error) }),
      ),
    ),
  );
}
