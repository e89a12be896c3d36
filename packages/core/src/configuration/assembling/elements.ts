import type { AppenderRef } from '../../appenders/appender-ref.js';
import type { Appender, Filter, RewritePolicy } from '../../event/contract.js';
import { Level } from '../../event/level.js';
import { allOf } from '../../filters/match.js';
import { noEffect } from '../../plugins/attributes.js';
import type { Property } from '../../plugins/pairs.js';
import { deferred, definePlugin, many, one, type PluginInput, type PluginScope } from '../../plugins/plugin.js';
import { attributeOf } from '../../plugins/node.js';
import { Lacking } from '../../plugins/problem.js';
import { messageOf } from '../../value/fields.js';
import { DEFAULT_SETTINGS, type Contents } from './assembly.js';
import { LoggerConfig, loggerAttributes, rootAttributes } from '../running/logger-config.js';
import type { Service } from '../running/run.js';
import { toPath } from '../reading/source.js';

const attributes = {
  name: { type: 'name', description: "The configuration's name." },
  status: {
    type: 'level',
    description: "The least severe of Millrace's own messages that is shown; WARN if left out.",
  },
  monitorInterval: {
    type: 'number',
    default: DEFAULT_SETTINGS.monitorInterval,
    description: 'Seconds between looks at the file for changes; 0 for never.',
  },
  shutdownTimeout: {
    type: 'integer',
    default: DEFAULT_SETTINGS.shutdownTimeout,
    description: 'Milliseconds that flush and shutdown wait for a stream or a collector.',
  },
  dest: noEffect('string', "Millrace's own messages go to stderr."),
  packages: noEffect('string', 'A file never names code to load; plugins come from installed packages.'),
  shutdownHook: noEffect('string', 'Waiting lines are always written at exit, and no signal handler is installed.'),
  strict: noEffect('string', 'The strict and concise forms are both always read.'),
  schema: noEffect('string', 'Elements are checked against their plugins instead.'),
  verbose: noEffect('string', 'Use status.'),
  advertiser: noEffect('string', 'Files are not advertised.', 'warn'),
} as const;

const loggerSlots = {
  refs: many<AppenderRef>('appenderRef'),
  properties: many<Property>('property'),
  filter: one<Filter>('filter'),
};

const shorthand = {
  levelAndRefs: { type: 'string', description: 'A level and then names of appenders, with commas between.' },
} as const;

function createLogger(
  { refs, levelAndRefs, ...options }: PluginInput<typeof loggerAttributes & typeof shorthand, typeof loggerSlots>,
  async: boolean,
  scope: PluginScope,
): LoggerConfig {
  const [level, ...names] = levelAndRefs?.split(',').map((word) => word.trim()) ?? [];
  const name = options.name === 'root' ? '' : options.name;
  const logger = new LoggerConfig({ ...options, name, async });
  const attempt = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Lacking)) scope.report('error', messageOf(error), 'levelAndRefs');
    }
  };
  if (level) attempt(() => logger.setLevel(level));
  for (const { appender, level, filter } of refs) logger.addAppender(appender, level, filter);
  for (const ref of names.filter(Boolean)) attempt(() => logger.addAppender(scope.appender(ref)));
  return logger;
}

/** The elements that give a configuration its shape. */
export const elementPlugins = {
  Configuration: definePlugin({
    name: 'Configuration',
    kind: 'configuration',
    description: 'The root element.',
    attributes,
    // Built in this order, whatever their order in the file.
    children: {
      properties: many('properties'),
      customLevels: many('customLevels'),
      customLevel: many('customLevel'),
      filters: many<Filter>('filter'),
      policies: many<RewritePolicy>('rewritePolicy'),
      appenders: many<Appender[]>('appenders'),
      loggers: many<LoggerConfig[]>('loggers'),
      monitored: many<string[]>('monitorResources'),
      services: many<Service>('service'),
    },
    create({ name, status, monitorInterval, shutdownTimeout, filters, policies, ...sections }, scope): Contents {
      const monitored = sections.monitored.flat();
      if (monitored.length > 0 && monitorInterval === 0)
        scope.report('warn', 'MonitorResources has no effect without a monitorInterval.');
      return {
        settings: { name, status, monitorInterval, shutdownTimeout },
        filter: allOf(...filters),
        policies,
        appenders: sections.appenders.flat(),
        loggers: sections.loggers.flat(),
        monitored,
        services: sections.services,
      };
    },
  }),
  MonitorResources: definePlugin({
    name: 'MonitorResources',
    kind: 'monitorResources',
    description: 'Holds MonitorResource elements.',
    attributes: {},
    children: { files: many<string>('monitorResource') },
    create: ({ files }): string[] => files,
  }),
  MonitorResource: definePlugin({
    name: 'MonitorResource',
    kind: 'monitorResource',
    description: 'A file, such as a certificate, whose change reloads the configuration. It needs monitorInterval.',
    attributes: { uri: { type: 'name', required: true, description: 'A file: URL, or a path.' } },
    create({ uri }): string {
      if (/^(?!file:)[a-z][a-z0-9+.-]+:\/\//i.test(uri)) throw new RangeError('Only local files are watched.');
      // Log4j's manual writes file://name, where a URL would take the name for a host.
      return toPath(uri.replace(/^file:(?:\/\/(?!\/|localhost\/)|(?!\/))/, ''));
    },
  }),
  Properties: definePlugin({
    name: 'Properties',
    kind: 'properties',
    description: 'Defines properties, which any attribute can use as ${name}.',
    attributes: {},
    // A value is resolved where it is used, so it can name a later property.
    children: { properties: deferred('property') },
    create({ properties }, scope): void {
      for (const node of properties) {
        const value = String(attributeOf(node, 'value') ?? node.value ?? '');
        const nameOnly = Object.entries(node.attributes).filter(([key]) => key.toLowerCase() !== 'value');
        const property = scope.build({ ...node, value: undefined, attributes: Object.fromEntries(nameOnly) }) as
          Property | undefined;
        if (property) scope.lookups.define(property.name, value);
      }
    },
  }),
  CustomLevels: definePlugin({
    name: 'CustomLevels',
    kind: 'customLevels',
    description: 'Holds CustomLevel elements.',
    attributes: {},
    children: { levels: many<Level>('customLevel') },
    create: ({ levels }): Level[] => levels,
  }),
  CustomLevel: definePlugin({
    name: 'CustomLevel',
    kind: 'customLevel',
    description: 'Adds a level.',
    attributes: {
      name: { type: 'name', required: true, description: "The level's name." },
      intLevel: { type: 'integer', required: true, description: 'Its rank: FATAL is 100, INFO 400 and TRACE 600.' },
    },
    create({ name, intLevel }, scope): Level {
      const level = Level.forName(name, intLevel);
      if (level.intLevel !== intLevel)
        scope.report('warn', `The level ${level.name} is already ${level.intLevel}, and stays so.`);
      return level;
    },
  }),
  Filters: definePlugin({
    name: 'Filters',
    kind: 'filter',
    description: 'Asks its filters in turn, until one is not neutral.',
    attributes: {},
    children: { filters: many<Filter>('filter') },
    create: ({ filters }): Filter | undefined => allOf(...filters),
  }),
  Appenders: definePlugin({
    name: 'Appenders',
    kind: 'appenders',
    description: 'Holds the appenders.',
    attributes: {},
    children: { appenders: many<Appender>('appender') },
    create: ({ appenders }): Appender[] => appenders,
  }),
  Loggers: definePlugin({
    name: 'Loggers',
    kind: 'loggers',
    description: 'Holds the loggers.',
    attributes: {},
    children: { loggers: many<LoggerConfig>('logger') },
    create({ loggers }, scope): LoggerConfig[] {
      const seen = new Set<string>();
      for (const { name } of loggers) {
        if (seen.has(name))
          scope.report(
            'warn',
            `There is more than one ${name ? `logger "${name}"` : 'root logger'}. The last is used.`,
          );
        seen.add(name);
      }
      return loggers;
    },
  }),
  Logger: definePlugin({
    name: 'Logger',
    kind: 'logger',
    description: 'Configures a logger and those below it.',
    attributes: { ...loggerAttributes, ...shorthand },
    children: loggerSlots,
    create: (input, scope): LoggerConfig => createLogger(input, false, scope),
  }),
  AsyncLogger: definePlugin({
    name: 'AsyncLogger',
    kind: 'logger',
    description: 'A Logger whose own appenders batch their writes.',
    attributes: {
      ...loggerAttributes,
      ...shorthand,
      includeLocation: { ...loggerAttributes.includeLocation, default: false },
    },
    children: loggerSlots,
    create: (input, scope): LoggerConfig => createLogger(input, true, scope),
  }),
  Root: definePlugin({
    name: 'Root',
    kind: 'logger',
    description: 'Configures the ancestor of every logger.',
    attributes: { ...rootAttributes, ...shorthand },
    children: loggerSlots,
    create: (input, scope): LoggerConfig => createLogger({ ...input, name: '', additivity: true }, false, scope),
  }),
  AsyncRoot: definePlugin({
    name: 'AsyncRoot',
    kind: 'logger',
    description: 'A Root whose appenders batch their writes.',
    attributes: { ...rootAttributes, ...shorthand },
    children: loggerSlots,
    create: (input, scope): LoggerConfig => createLogger({ ...input, name: '', additivity: true }, true, scope),
  }),
};
