import type { LogEvent } from '@millrace/core';
import { abridged, byteLength, errorMessage, fitJson, greatest } from '@millrace/core/internal';
import { Computed, LINE_RULES, RULES, spelledOut, type FieldRules, type LineRules } from '../resolvers/own.js';
import { certain, ofWrite } from '../resolvers/resolver.js';
import { epoch, logger, message, stack, thread, use } from './use.js';

/** Graylog takes off one underscore, and then drops or overwrites a field that has one of its own names. */
const RESERVED =
  /^_(?:|id|message|short_message|full_message|source|host|timestamp|level|streams|gl2_.*|_(?:id|source|index|type|ttl|all|score))$/;

/** The bytes of a field that its index takes, and of a message that its TCP input does. */
const MAX_FIELD = 32_766;
const MAX_SIZE = 2 * 1024 * 1024;

const rules: FieldRules = {
  legal: (name) => spelledOut(name, /[^\w.-]/gu),
  isReserved: (name) => RESERVED.test(name),
};

const lineRules: LineRules = {
  from: MAX_FIELD,
  mend(line) {
    const end = line.lastIndexOf('}') + 1;
    const members = Object.entries(JSON.parse(line.slice(0, end)) as object).map(([name, value]: [string, unknown]) => [
      name,
      name.startsWith('_') && typeof value === 'string' ? asField(value) : value,
    ]);
    const mended = JSON.stringify(Object.fromEntries(members)) + line.slice(end);
    return byteLength(mended) <= MAX_SIZE ? mended : (fitJson(mended, MAX_SIZE, byteLength) ?? mended);
  },
};

function asField(text: string): string {
  const fits = (length: number): boolean => byteLength(abridged(text, length)) <= MAX_FIELD;
  return byteLength(text) <= MAX_FIELD ? text : abridged(text, greatest(MAX_FIELD, fits)!);
}

/** Graylog discards a message whose short_message is blank, by Java's idea of that. */
function shortMessage({ message, error }: LogEvent): string {
  return [message, error && errorMessage(error)].find((text) => text && /[^\0- \s]/.test(text)) ?? '-';
}

/** GELF 1.1, whose fields are strings and numbers. */
export const GELF = {
  version: '1.1',
  host: '${hostName}',
  timestamp: epoch('secs'),
  level: use('level', 'severity', { severity: { field: 'code' } }),
  _logger: logger,
  _thread: thread,
  short_message: new Computed(
    ({ write }) => certain(ofWrite((event, out) => write(shortMessage(event), out))),
    message,
  ),
  full_message: stack,
  fields: use('mdc', '', { flatten: { prefix: '_' }, stringified: 'unlessNumber', [RULES]: rules }),
  [LINE_RULES]: lineRules,
};
