// The usual set-up is only a short way to write nodes. All else follows from that: workers, `toXml`, reloading.
import type { ConfigNode, Level } from '@millrace/core';
import { isRecord } from '@millrace/core/internal';
import { inspect, readOptions } from '@millrace/core/spi';
import { badOption, element, elementFor, literal, prefixed } from './elements.js';
import { fileAppender } from './file.js';
import type { ConfigureOptions, FileOptions } from './options.js';

const LEVEL = { type: 'level', description: '' } as const;
const OTHERS: readonly (keyof ConfigureOptions)[] = ['levels', 'redact', 'serializers', 'console', 'file'];
const CONSOLE_LAYOUTS = new Map<unknown, string>([
  ['pretty', 'PrettyLayout'],
  ['json', 'JsonTemplateLayout'],
]);

/** The appenders, loggers and policies that the options stand for. Throws a ConfigurationError that names a bad option. */
export function usualNodes(options: ConfigureOptions): ConfigNode[] {
  const { level } = readOptions('configure', { level: LEVEL }, options, OTHERS);
  const appenders = [...consoleOf(options.console ?? 'pretty'), ...fileOf(options.file ?? false)];
  const refs = appenders.map(({ attributes }) => element('AppenderRef', { ref: attributes.name }));
  const root = element('Root', { level: level?.name ?? 'INFO' }, ...refs);
  return [...policiesOf(options), ...appenders, ...loggersOf(options.levels ?? {}), root];
}

function refuse(option: string, given: unknown, expected: string): never {
  throw badOption(option, `${inspect(given, { depth: 0 })} is not ${expected}.`);
}

function consoleOf(look: unknown): ConfigNode[] {
  if (look === false) return [];
  const layout = CONSOLE_LAYOUTS.get(look) ?? refuse('console', look, "'pretty', 'json' or false");
  return [element('Console', { name: 'console' }, element(layout))];
}

function fileOf(file: unknown): ConfigNode[] {
  if (file === false || file === '') return [];
  if (typeof file === 'string' || file instanceof URL) return [fileAppender({ path: file })];
  return [
    fileAppender(isRecord(file) ? (file as object as FileOptions) : refuse('file', file, 'a path, an object or false')),
  ];
}

function loggersOf(levels: unknown): ConfigNode[] {
  if (!isRecord(levels)) refuse('levels', levels, 'an object with a level for each name');
  const given = prefixed('levels', levels as Record<string, unknown>);
  const values = readOptions('configure', Object.fromEntries(Object.keys(given).map((key) => [key, LEVEL])), given);
  return Object.keys(levels as object).flatMap((name) => {
    const level = values[`levels.${name}`] as Level | undefined;
    if (/^\s*(?:root)?\s*$/i.test(name))
      throw badOption(`levels.${name}`, 'The level of the root is the option "level".');
    if (name.includes('*')) throw badOption(`levels.${name}`, 'A name has no wildcards: "db" covers "db.pool" too.');
    return level ? element('Logger', { name: literal(name), level: level.name }) : [];
  });
}

/** What a serializer returns is redacted too. */
function policiesOf({ redact, serializers }: ConfigureOptions): ConfigNode[] {
  const keys = [redact ?? []].flat();
  if (keys.some((key) => typeof key !== 'string')) refuse('redact', redact, 'a list of keys');
  const hasSerializers = (serializers ?? undefined) !== undefined;
  return [
    ...(hasSerializers ? [elementFor('serializers', 'SerializerRewritePolicy', { serializers })] : []),
    ...(keys.length > 0 ? [elementFor('redact', 'RedactRewritePolicy', { keys: keys.join() })] : []),
  ];
}
