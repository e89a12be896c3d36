import { PACKAGES } from './catalog.generated.js';
import { nameKey } from './node.js';

/** Elements of Log4j's and Spring Boot's that are left out, by what to tell the user. */
const LEFT_OUT: Readonly<Record<string, string>> = {
  'a configuration file never runs scripts':
    'Scripts Script ScriptFile ScriptRef ScriptFilter ScriptArbiter ScriptCondition ScriptPatternSelector ScriptAppenderSelector AppenderSet',
  'use JsonTemplateLayout with eventTemplateUri="classpath:GelfLayout.json"': 'GelfLayout',
  'use PatternLayout or JsonTemplateLayout':
    'HtmlLayout XmlLayout YamlLayout CsvLogEventLayout CsvParameterLayout MessageLayout Log4j1XmlLayout',
  'use SyslogLayout': 'Log4j1SyslogLayout',
  'use EcsLayout, or JsonTemplateLayout with one of its templates': 'StructuredLogLayout',
  'use Null': 'CountingNoOp',
  'use filePermissions on the appender, which its archives keep': 'PosixViewAttribute',
  'use ThreadContextMapFilter, and monitorInterval to change it while running':
    'MutableThreadContextMapFilter MutableContextMapFilter',
  'use the attributes host and port': 'SocketAddress',
  'it needs a Java library':
    'JDBC JPA JMS JMS-Jakarta JMS-Javax JMSQueue JMSTopic JeroMQ Flume NoSql Cassandra SMTP Servlet ClassArbiter SerializedLayout MemoryMappedFile ' +
    'Column ColumnMapping ConnectionFactory DataSource DriverManager PoolingDriver PoolableConnectionFactory CouchDB MongoDb MongoDb3 MongoDb4 MulticastDns',
};

/** Elements of Log4j's that tune what is not there to tune, so that nothing is amiss without them. */
const IDLE: Readonly<Record<string, string>> = {
  'events are formatted at once and written in batches, with no queue between threads':
    'ArrayBlockingQueue DisruptorBlockingQueue JCToolsBlockingQueue LinkedTransferQueue AsyncWaitStrategyFactory',
};

const lists = new Map<string, Set<string>>();

function keyListing(table: Readonly<Record<string, string>>, name: string): string | undefined {
  return Object.keys(table).find((key) => {
    if (!lists.has(key)) lists.set(key, new Set(table[key]!.toLowerCase().split(' ')));
    return lists.get(key)!.has(nameKey(name));
  });
}

let homes: Map<string, (typeof PACKAGES)[number]> | undefined;

function homeOf(name: string): (typeof PACKAGES)[number] | undefined {
  homes ??= new Map(
    PACKAGES.flatMap((home) =>
      Object.values(home.names).flatMap((names) => names.map((each) => [nameKey(each), home])),
    ),
  );
  return homes.get(nameKey(name));
}

/** The package of ours that has this element or file type. */
export function packageFor(name: string): string | undefined {
  return homeOf(name)?.name;
}

/** The names of the elements of these kinds in our other packages. */
export function namesElsewhere(kinds: readonly string[]): string[] {
  return PACKAGES.flatMap(({ names }) => kinds.flatMap((kind) => (Object.hasOwn(names, kind) ? names[kind]! : [])));
}

/** Why an element of Log4j's is left out, if it is. */
export function whyLeftOut(name: string): string | undefined {
  return keyListing(LEFT_OUT, name);
}

/** Why an element of Log4j's has no effect, if it has none. */
export function whyIdle(name: string): string | undefined {
  return keyListing(IDLE, name);
}

/** What to say of an element that needs Node, in a browser or at the edge. */
export function needsNode(type: string): string {
  return `${type} needs files or sockets, which a browser or an edge runtime does not have, so its events go nowhere here. Use Console, or attach a WritableStream.`;
}

export function isForNode(name: string): boolean {
  return /^(?:randomaccess)?file$/.test(nameKey(name)) || homeOf(name)?.needsNode === true;
}
