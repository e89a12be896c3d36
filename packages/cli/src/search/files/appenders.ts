// Asks a configuration where its files are. It is built, and never started.
import {
  Configuration,
  ConfigurationSource,
  FileAppender,
  type Appender,
  type ConfigNode,
  type Layout,
  type LogEvent,
} from '@millrace/core';
import { isSameName, realPath } from '@millrace/core/internal';
import { originOf, typeOf } from '@millrace/core/spi';
import { RollingFileAppender } from '@millrace/rolling-file';
import { eventOf } from '../formats/event.js';
import type { Format } from '../formats/format.js';
import { formatsOf } from '../formats/layouts.js';
import { archiveNames, liveNames, parkedNames, WILDCARD, withWildcards, type Names } from './names.js';
import { datingOf, type Dating } from './periods.js';

/** An appender that writes files. */
export interface Writer {
  /** Two appenders may write the same event, but the routes of one Routing never do. */
  readonly name: string;
  readonly formats: readonly Format[];
  readonly charset: string | undefined;
  readonly live: readonly Names[];
  readonly archives?: { readonly names: Names; readonly dating: Dating } | undefined;
}

/** What a Route element is built into. */
interface Route {
  readonly key?: string;
  readonly appender: Appender | ((key: string, event: LogEvent) => Appender);
}

const [PATHS, PROPERTY] = [/^file(?:name|pattern)$/i, /^property$/i];

/** Those with no wildcards come first, since a route's names may take in another appender's file. */
export function writersOf(configuration: Configuration): Writer[] {
  const appenders = [configuration, ...widened(configuration)].flatMap((each) => [...each.getAppenders().values()]);
  return appenders.flatMap((top) => withRoutes(top).flatMap((appender) => writerOf(appender, top.name) ?? []));
}

/** The same configuration with wildcards in its paths, if it has lookups that give another path for each event or day. */
function widened(configuration: Configuration): Configuration[] {
  let isChanged = false;
  const widen = (value: unknown): unknown => {
    const wide = typeof value === 'string' ? withWildcards(value) : value;
    isChanged ||= wide !== value;
    return wide;
  };
  const copy = (node: ConfigNode): ConfigNode => {
    const isWhole = PROPERTY.test(typeOf(node)) || PATHS.test(node.type);
    const pairs = Object.entries(node.attributes).map(([key, value]) => [
      key,
      isWhole || PATHS.test(key) ? widen(value) : value,
    ]);
    const value = (isWhole ? widen(node.value) : node.value) as string | undefined;
    return { ...node, value, attributes: Object.fromEntries(pairs), children: node.children.map(copy) };
  };
  const root = copy(configuration.getRootNode());
  if (!isChanged) return [];
  const wide = new (class extends Configuration {
    protected override parse(): ConfigNode {
      return root;
    }
  })(undefined, root.position && new ConfigurationSource('', root.position.file));
  wide.initialize();
  return [wide];
}

/** Every other appender that passes events on names its targets, which are therefore in the configuration's list. */
function withRoutes(appender: Appender): Appender[] {
  const { routes = [] } = (originOf(appender)?.children.routes ?? {}) as { routes?: readonly Route[] };
  const made = routes.flatMap(({ key = '', appender: make }) => {
    try {
      return typeof make === 'function' ? withRoutes(make(key, eventOf({ level: 'INFO' }))) : [];
    } catch {
      return []; // It needs a value that only a real event has.
    }
  });
  return [appender, ...made];
}

function writerOf(appender: Appender, name: string): Writer | undefined {
  const isRolling = appender instanceof RollingFileAppender;
  if (!isRolling && !(appender instanceof FileAppender)) return undefined;
  const { fileName } = appender;
  const layout = originOf(appender)?.children.layout as Layout | undefined;
  const live = fileName === undefined ? [] : [liveNames(fileName)];
  const writer = { name, formats: originOf(appender) ? formatsOf(layout) : [], charset: layout?.charset, live };
  if (!isRolling) return writer;
  if (fileName !== undefined) live.push(parkedNames(fileName.includes(WILDCARD) ? fileName : realPath(fileName)));
  const needsIndex = fileName !== undefined && isSameName(fileName, appender.filePattern);
  const names = archiveNames(appender.filePattern + (needsIndex ? '.%i' : ''));
  return { ...writer, archives: { names, dating: datingOf(appender) } };
}
