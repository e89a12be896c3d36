import {
  Configuration,
  ConfigurationSource,
  Configurator,
  PatternLayout,
  XmlConfiguration,
  type Appender,
  type Layout,
  type LogEvent,
  type Logger,
  type LoggerContext,
} from 'millrace';
import { appenderSlots, definePlugin, registerPlugins } from '@millrace/core/spi';

interface Recorder extends Appender {
  readonly lines: string[];
  readonly events: LogEvent[];
}

/** An appender that keeps what it gets. */
export function recorder(name: string = 'List', format: string | Layout = '%m'): Recorder {
  const layout = typeof format === 'string' ? new PatternLayout({ pattern: format }) : format;
  const kept: Recorder = {
    name,
    lines: [],
    events: [],
    append(event) {
      kept.lines.push(layout.format(event));
      kept.events.push(event);
    },
  };
  return kept;
}

// <List name="…"/> puts a recorder into a configuration file.
registerPlugins(
  definePlugin({
    name: 'List',
    kind: 'appender',
    description: 'Keeps lines for a test.',
    attributes: { name: { type: 'name', required: true, description: 'The name.' } },
    children: appenderSlots,
    create: ({ name, layout, filter }) => Object.assign(recorder(name, layout), { filter }),
  }),
);

/** A configuration whose root sends everything to the appender named `A`. */
export function xml(appenders: string, loggers: string = '', attributes: string = ''): string {
  const root = /<(Async)?Root/.test(loggers) ? '' : '<Root level="all"><AppenderRef ref="A"/></Root>';
  return `<Configuration ${attributes}><Appenders>${appenders}</Appenders><Loggers>${loggers}${root}</Loggers></Configuration>`;
}

/** Starts the application's logging from XML text. */
export function configure(text: string): { context: LoggerContext; log: Logger; list(name?: string): string[] } {
  const context = Configurator.initialize(new XmlConfiguration(undefined, new ConfigurationSource(text, 'test.xml')));
  return {
    context,
    log: context.getLogger('shop'),
    list: (name = 'A') => (context.getConfiguration().getAppender(name) as Recorder).lines,
  };
}

/** What a layout writes for the calls that `work` makes. */
export function logged(format: string | Layout, work: (log: Logger) => void): string {
  const kept = recorder('List', format);
  const configuration = new Configuration();
  configuration.getRootLogger().addAppender(kept);
  configuration.getRootLogger().setLevel('all');
  work(Configurator.initialize(configuration).getLogger('com.acme.shop.Orders'));
  return kept.lines.join('');
}
