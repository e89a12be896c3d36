import { Configuration, type ConfigurationOwner } from '../configuration/configuration.js';
import { mentionsRedaction } from '../configuration/reading/policy-names.js';
import { defaultConsole } from '../configuration/running/default-console.js';
import { WITHHOLDS } from '../configuration/assembling/redaction.js';
import { ConfigurationSource, toPath } from '../configuration/reading/source.js';
import { isUnrankedFormat } from '../copies/unranked.js';
import { WITHHOLDING } from '../event/withheld.js';
import { environment } from '#host';
import { platform } from '../platform/platform.js';
import { messageOf } from '../value/fields.js';
import { packageFor } from '../plugins/elsewhere.js';
import { configurationError } from '../plugins/problem.js';
import { status } from '../status/status.js';
import { factories, type Factory } from './factories.js';

/** In Log4j's order of preference. */
const EXTENSIONS = ['.properties', '.yaml', '.yml', '.json', '.jsn', '.xml'];

const defaults = new WeakSet<Configuration>();

/** INFO and above to the console. */
export function defaultConfiguration(): Configuration {
  const configuration = new Configuration();
  defaults.add(configuration);
  configuration.getRootLogger().addAppender(defaultConsole());
  return configuration;
}

/** What runs when the files cannot be read. If they were to hide secrets, it shows no values. */
export function fallbackConfiguration(): Configuration {
  const configuration = defaultConfiguration();
  if (filesHaveRedaction()) {
    status.warn(WITHHOLDS);
    configuration.addRewritePolicy(WITHHOLDING);
  }
  return configuration;
}

/** A name for where a configuration came from, by the files that were given or else by those that are found. */
export function sourceOf(configuration: Configuration, files?: readonly string[]): string | undefined {
  return defaults.has(configuration) ? undefined : (files ?? findFiles()).filter(platform.exists).join();
}

/** Whether the files that are given, or else those that are found, seem to hide secrets. */
export function filesHaveRedaction(files?: readonly string[]): boolean {
  try {
    return (files ?? findFiles()).some(
      (file) => platform.exists(file) && mentionsRedaction(ConfigurationSource.fromFile(file).text),
    );
  } catch {
    return false;
  }
}

/** The files that the environment names, with commas between. */
export function namedFiles(): string | undefined {
  return environment('MILLRACE_CONFIGURATION_FILE') || environment('LOG4J_CONFIGURATION_FILE') || undefined;
}

/** Whether the application has given this thread a factory. */
export function hasOwnFactory(): boolean {
  return Boolean(factories.chosen ?? factories.hasOwn ?? environment('MILLRACE_CONFIGURATION_FACTORY'));
}

/** The files that the environment names, else the application's own, else none. */
function findFiles(): string[] {
  // An edge runtime may be given the variables that are meant for the server beside it.
  if (!platform.hasFiles) return [];
  const named = namedFiles();
  if (named) return splitFiles(named);
  const custom = candidates().flatMap((factory) =>
    factory.getSupportedTypes().filter((type) => type.startsWith('.') && !EXTENSIONS.includes(type)),
  );
  const stems = [...(environment('NODE_ENV') === 'test' ? ['millrace-test', 'log4j2-test'] : []), 'millrace', 'log4j2'];
  const found = platform.find(stems.flatMap((stem) => [...custom, ...EXTENSIONS].map((extension) => stem + extension)));
  return found ? [found] : [];
}

/** The absolute paths in a list with commas. */
export function splitFiles(list: string): string[] {
  if (platform.exists(list)) return [toPath(list)];
  return list.split(',').flatMap((file) => (file.trim() ? toPath(file) : []));
}

/** Has the factories make a configuration of `files`, merged in order. Throws a ConfigurationError. */
export function loadConfiguration(context: ConfigurationOwner, files: readonly string[]): Configuration {
  if (files.length === 0) {
    const made = ask(context, undefined);
    if (!made) platform.noteDefault();
    return made ?? defaultConfiguration();
  }
  const parts = files.map((file) => read(context, ConfigurationSource.fromFile(file)));
  // Only one doConfigure can run on the merged nodes, so it is that of a subclass, if there is one.
  const main = parts.find((part) => part.internals.addsInCode) ?? parts[0]!;
  main.initialize(parts);
  return main;
}

/**
 * The configuration of the files that are found. As in Log4j, one that is missing from a list is passed over, unless
 * `running` was read from it: it is then more likely being replaced.
 */
export function loadFound(context: ConfigurationOwner, running: Configuration | undefined): Configuration {
  const files = findFiles();
  const wasRead = (file: string): boolean =>
    running?.internals.sources.some(({ location }) => location === file) === true;
  const missing = files.filter((file) => !platform.exists(file) && !wasRead(file));
  if (missing.length === files.length) return loadConfiguration(context, files);
  const configuration = loadConfiguration(
    context,
    files.filter((file) => !missing.includes(file)),
  );
  for (const file of missing) status.error(`Cannot read ${file}: there is no such file. The other files are used.`);
  configuration.internals.monitored?.push(...missing);
  return configuration;
}

function read(context: ConfigurationOwner, source: ConfigurationSource): Configuration {
  const extension = /(?:\.[^.\\/]*)?$/.exec(source.location)![0].toLowerCase();
  const home = packageFor(extension);
  const declined = new Set<Factory>();
  let configuration: Configuration | undefined;
  platform.loadPlugins(() => (configuration ??= ask(context, source, declined)) !== undefined, home);
  // A factory may build its configuration in code, which is still to be made again when the file changes.
  if (configuration?.internals.sources.length === 0) configuration.internals.sources.push(source);
  if (configuration) return configuration;
  const advice = home
    ? `Install ${home}; in a bundle, import it too.`
    : `Give it one of the extensions ${EXTENSIONS.join(', ')}.`;
  throw configurationError(`Nothing here can read ${source.location}. ${advice}`);
}

function ask(
  context: ConfigurationOwner,
  source: ConfigurationSource | undefined,
  declined: Set<Factory> = new Set(),
): Configuration | undefined {
  const fits = (type: string): boolean =>
    type === '*' || source?.location.toLowerCase().endsWith(type.toLowerCase()) === true;
  for (const factory of candidates()) {
    if (declined.has(factory) || !factory.getSupportedTypes().some(fits)) continue;
    const configuration = factory.getConfiguration(context, source);
    if (typeof configuration?.getRootLogger === 'function') return configuration;
    if (configuration)
      throw configurationError('A factory must return a Configuration or undefined, and cannot be async.');
    declined.add(factory);
  }
  return undefined;
}

function candidates(): Factory[] {
  const registered = factories.registered.toSorted(
    (a, b) => (b.order ?? 0) - (a.order ?? 0) || Number(isUnrankedFormat(a)) - Number(isUnrankedFormat(b)),
  );
  return [namedFactory(), factories.chosen, ...registered].filter((factory) => factory !== undefined);
}

const named = new Map<string, Factory>();

/** The default export, a factory or its class, of the module that the environment names. */
function namedFactory(): Factory | undefined {
  const name = environment('MILLRACE_CONFIGURATION_FACTORY');
  if (!name || !platform.hasFiles || named.has(name)) return named.get(name ?? '');
  try {
    const isFile = name.startsWith('file:') || platform.exists(name);
    const loaded = platform.require(isFile ? toPath(name) : name) as { default?: unknown };
    const exported = loaded.default ?? loaded;
    const factory = (typeof exported === 'function' ? new (exported as new () => unknown)() : exported) as Factory;
    if (typeof factory.getConfiguration !== 'function')
      throw new TypeError('its default export is not a ConfigurationFactory');
    named.set(name, factory);
    return factory;
  } catch (error) {
    throw configurationError(`Cannot load MILLRACE_CONFIGURATION_FACTORY=${name}: ${messageOf(error).split('\n')[0]}`);
  }
}
