import type { Appender } from '@millrace/core';
import { originOf, runningAppenders, type Health } from '@millrace/core/spi';
import type { AppenderStatus } from '../protocol/documents.js';
import { fileOf, type Rolls } from './rolls.js';

/** A message may quote an attribute's bad value, or an address, whose user and query are where its secrets are. */
export function withoutCredentials(text: string): string {
  return text
    .replace(/(?<=: )".*"(?= is not )/gs, '"***"')
    .replace(/:\/\/\S+/g, (address) => address.replace(/^:\/\/.*@/, '://***@').replace(/\?[^"']+/, '?***'));
}

/** The running appenders, without those by which control itself watches. */
export function programsAppenders(): [Appender, Health][] {
  return [...runningAppenders()].filter(([appender]) => !('onlyWatches' in appender));
}

export function describeAppenders(rolls: Rolls): AppenderStatus[] {
  return programsAppenders().map(([appender, { waiting, dropped, isFailing, lastError }]) => ({
    name: String(appender.name),
    type: originOf(appender)?.type ?? String(appender.constructor?.name).replace(/Appender$|^Object$/, ''),
    rolls: fileOf(appender),
    isRolling: rolls.isUnderWay(fileOf(appender)) || undefined,
    waiting,
    dropped,
    isFailing,
    lastError: lastError
      ? { time: new Date(lastError.time).toISOString(), message: withoutCredentials(lastError.message) }
      : null,
  }));
}
