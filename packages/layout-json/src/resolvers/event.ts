import type { Level, LogEvent, Marker } from '@millrace/core';
import { errorKey, errorMessage, processId, threadId, without } from '@millrace/core/internal';
import {
  compilePattern,
  constant,
  DateFormat,
  isFieldsOnly,
  ofEvent,
  ofSource,
  ofTime,
  severityOf,
} from '@millrace/core/spi';
import { MessageWriter } from './messages.js';
import { certain, choose, NOTHING, ofWrite, section, text, type Resolved, type Resolver } from './resolver.js';

const KEYWORDS = ['EMERG', 'ALERT', 'CRITICAL', 'ERROR', 'WARNING', 'NOTICE', 'INFO', 'DEBUG'];

const UNIX_MILLIS = new DateFormat('UNIX_MILLIS');

/** By unit, the time as a number: with its fraction, and without. */
const EPOCHS: Readonly<Record<string, (time: number, rounded: boolean) => string>> = {
  nanos: (time) => String(BigInt(time) * 1_000_000n),
  millis: (time) => UNIX_MILLIS.format(time),
  secs: (time, rounded) => `${rounded ? Math.floor(time / 1000) : time / 1000}`,
  'millis.nanos': () => '0',
  'secs.nanos': (time) => `${(((time % 1000) + 1000) % 1000) * 1_000_000}`,
};

/** pino counts up from 10 for TRACE to 60 for FATAL. A custom level falls between its neighbours. */
function pinoNumber({ intLevel }: Level): number {
  return Math.max(Math.round(70 - intLevel / 10), 1);
}

function markerTree(marker: Marker): object {
  const parents = marker.getParents().map(markerTree);
  return { name: marker.name, parents: parents.length > 0 ? parents : undefined };
}

const timestamp: Resolver = {
  options: ['pattern', 'epoch'],
  compile(config, { encoder }) {
    if (config.epoch) {
      const epoch = section(config, 'epoch');
      const write = choose(epoch, 'unit', EPOCHS);
      return certain(ofTime((event) => write(event.time, epoch.rounded === true)));
    }
    const pattern = section(config, 'pattern');
    const format = new DateFormat(
      text(pattern, 'format') ?? "yyyy-MM-dd'T'HH:mm:ss.SSSZZZ",
      text(pattern, 'timeZone'),
      text(pattern, 'locale'),
    );
    return certain(ofTime((event) => encoder.json(format.format(event.time))));
  },
};

const level: Resolver = {
  options: ['field', 'severity'],
  compile(config, { encoder }) {
    const valueOf = choose<() => (level: Level) => unknown>(config, 'field', {
      name: () => (level) => level.name,
      pino: () => pinoNumber,
      severity: () =>
        choose<(level: Level) => unknown>(section(config, 'severity'), 'field', {
          code: severityOf,
          keyword: (level) => KEYWORDS[severityOf(level)],
        }),
    })();
    return certain(ofSource((event) => encoder.json(valueOf(event.level))));
  },
};

/** As in pino, an error under `err` gives an object alone its message. */
function titleOf(event: LogEvent): string | undefined {
  return errorKey(event) === 'err' ? errorMessage(event.error!) : undefined;
}

const message: Resolver = {
  options: ['stringified', 'fallbackKey', 'omitFields'],
  compile(config, { encoder, error }) {
    const messages = new MessageWriter(encoder);
    if (config.omitFields)
      return ofWrite((event, out) =>
        isFieldsOnly(event) ? encoder.write(titleOf(event), out) : messages.write(event, out),
      );
    const fallbackKey = text(config, 'fallbackKey');
    const keepsObjects = !config.stringified;
    return certain(
      ofWrite((event, out) => {
        const start = out.length;
        if (keepsObjects && isFieldsOnly(event))
          encoder.write(error.isWritten ? without(event.callFields, errorKey(event)) : event.callFields, out);
        if (out.length > start) return;
        if (fallbackKey === undefined) messages.write(event, out);
        else encoder.write({ [fallbackKey]: event.message }, out);
      }),
    );
  },
};

/** Resolvers for what a log call said, and for the process. */
export const eventResolvers: Readonly<Record<string, Resolver>> = {
  timestamp,
  level,
  message,
  logger: {
    options: ['field', 'omitRoot'],
    compile(config, { encoder, report }) {
      if (choose(config, 'field', { name: true, fqcn: false })) {
        return {
          ...ofSource(({ loggerName }) => (config.omitRoot && !loggerName ? '' : encoder.json(loggerName))),
          isCertain: !config.omitRoot,
        };
      }
      report('info', "The logger's fqcn is left out of the template: there is no Java class.");
      return NOTHING;
    },
  },
  marker: {
    options: ['field'],
    compile(config, { encoder }) {
      const valueOf = choose<(marker: Marker) => unknown>(config, 'field', {
        name: (marker) => marker.name,
        parents: (marker) => (marker.getParents().length > 0 ? marker.getParents() : undefined),
        tree: markerTree,
      });
      return ofEvent(({ marker }) => (marker ? encoder.json(valueOf(marker)) : ''));
    },
  },
  thread: {
    options: ['field'],
    compile: (config, { encoder }) =>
      certain(
        choose(config, 'field', {
          name: ofSource((event) => encoder.json(event.threadName)),
          id: constant(`${threadId + 1}`),
          priority: constant('5'),
        }),
      ),
  },
  process: {
    options: ['field'],
    compile: (config) => certain(choose(config, 'field', { id: constant(`${processId}`) })),
  },
  main: {
    options: ['index', 'key'],
    compile: (config, scope) =>
      scope.compile(`\${main:${config.key === undefined ? Number(config.index) : `\\${text(config, 'key')}`}}`),
  },
  endOfBatch: { options: [], compile: () => certain(constant('false')) },
  counter: {
    options: ['start', 'overflowing', 'stringified'],
    compile({ start = 0, stringified }): Resolved {
      let count = BigInt(start as number);
      return certain(ofEvent(() => (stringified ? `"${count++}"` : `${count++}`)));
    },
  },
  pattern: {
    options: ['pattern', 'stackTraceEnabled'],
    compile(config, { encoder, error, lookups, report, stackTraceEnabled }) {
      const pattern = text(config, 'pattern');
      if (!pattern) throw new RangeError('It needs a "pattern".');
      const alwaysWriteExceptions = Boolean(config.stackTraceEnabled ?? stackTraceEnabled);
      const { render, writesError } = compilePattern(lookups.resolve(pattern), {
        lookups,
        alwaysWriteExceptions,
        disableAnsi: false,
        report: (problem) => report('error', problem),
        note: report,
      });
      error.isWritten ||= writesError;
      return certain(ofWrite((event, out) => encoder.write(render(event), out)));
    },
  },
  caseConverter: {
    options: ['case', 'input', 'locale', 'errorHandlingStrategy', 'replacement'],
    compile(config, scope) {
      const convert = choose(config, 'case', { upper: 'toLocaleUpperCase', lower: 'toLocaleLowerCase' } as const);
      const locale = text(config, 'locale')?.replaceAll('_', '-') ?? 'en';
      // A failure would cost the whole line, so "fail" writes null as "replace" does by default.
      const replacement =
        config.errorHandlingStrategy === 'pass' ? undefined : JSON.stringify(config.replacement ?? null);
      const { render, reads } = scope.compile(config.input);
      return {
        reads,
        render(event): string {
          const json = render(event);
          return json.startsWith('"')
            ? JSON.stringify((JSON.parse(json) as string)[convert](locale))
            : json && (replacement ?? json);
        },
      };
    },
  },
};
