import type { LogEvent } from '@millrace/core';
import { errorHead, errorKey } from '@millrace/core/internal';
import {
  errorParts,
  escapeRegex,
  firstFrame,
  isError,
  javaRegex,
  NO_FIELDS,
  ofEvent,
  stackTrace,
  type Bytes,
  type SourceLocation,
} from '@millrace/core/spi';
import { errorDetails } from '../encoding/encoder.js';
import { PairWriter } from './pairs.js';
import {
  choose,
  NOTHING,
  ofWrite,
  section,
  text,
  type Config,
  type Resolved,
  type Resolver,
  type TemplateScope,
} from './resolver.js';

type WriteError = (error: Error, out: Bytes, event: LogEvent) => void;

const MAX_CAUSES = 100;

/** The fields of the `source` and `stackTraceElement` resolvers. */
const PLACES: Readonly<Record<string, keyof SourceLocation>> = {
  className: 'className',
  fileName: 'fileName',
  methodName: 'methodName',
  lineNumber: 'lineNumber',
};

function rootCause(error: Error): Error {
  let root = error;
  for (let count = 0, cause; count < MAX_CAUSES && isError((cause = errorParts(root).cause)); count++) root = cause;
  return root;
}

function stackAsText(config: Config, { encoder }: TemplateScope): WriteError {
  const truncation = section(section(config, 'stringified'), 'truncation');
  const list = (name: string): string[] => [truncation[name] ?? []].flat().map(String);
  const points = [...list('pointMatcherStrings').map(escapeRegex), ...list('pointMatcherRegexes')].map(javaRegex);
  const suffix = text(truncation, 'suffix') ?? '…';
  const truncate = (trace: string): string => {
    const found = points.map((point) => point.exec(trace)).find(Boolean);
    return found ? `${trace.slice(0, found.index + found[0].length)}\n${suffix}` : trace;
  };
  return (error, out) =>
    encoder.write(
      stackTrace(error)
        .split(/(?=\nCaused by: )/)
        .map(truncate)
        .join(''),
      out,
    );
}

/** The lines of a stack in a form that is not known, such as Python's, are kept as the names of methods. */
function framesOf(error: Error): Partial<SourceLocation>[] {
  const { message, stack } = errorHead(error);
  const frames = stack.split('\n').flatMap((line) => firstFrame(line) ?? []);
  if (frames.length > 0) return frames;
  const lines = stack.split('\n').slice(message.split('\n').length);
  return lines.flatMap((line) => (line.trim() ? { methodName: line.trim() } : []));
}

function stackAsFrames(config: Config, scope: TemplateScope): WriteError {
  const frame: TemplateScope['frame'] = { current: undefined };
  const element = scope.compile(config.elementTemplate ?? scope.stackTraceElementTemplate, { frame });
  return (error, out, event) => {
    const frames = framesOf(error);
    out.text(
      `[${frames.map((current) => (Object.assign(frame, { current }), element.render(event) || 'null')).join()}]`,
    );
  };
}

function errorResolver(pick: (error: Error) => Error): Resolver {
  return {
    options: ['field', 'stringified', 'stackTrace', 'omitFields'],
    compile(config, scope): Resolved {
      const { encoder, claims } = scope;
      const write = choose<() => WriteError>(config, 'field', {
        className: () => (error, out) => encoder.write(errorHead(error).name, out),
        message: () => (error, out) => encoder.write(errorHead(error).message, out),
        stackTrace() {
          if (!scope.stackTraceEnabled) return () => {};
          const options = { stringified: config.stringified, ...section(config, 'stackTrace') };
          return (options.stringified ? stackAsText : stackAsFrames)(options, scope);
        },
        object() {
          if (scope.stackTraceEnabled) return encoder.write;
          return (error, out) => {
            const { name, message } = errorHead(error);
            encoder.write({ type: name, message }, out);
          };
        },
        details() {
          if (!scope.stackTraceEnabled) return () => {};
          const writer = new PairWriter({ nameOf: String, write: encoder.write, claims });
          return (error, out, event) => writer.pairs(errorDetails(error), NO_FIELDS, NO_FIELDS, event, out);
        },
      })();
      const omitsFields = config.omitFields === true;
      const isWhole = scope.stackTraceEnabled && (config.field === 'stackTrace' || config.field === 'object');
      scope.error.isWritten ||= isWhole && !omitsFields && pick !== rootCause;
      return {
        ...ofWrite((event, out) => {
          if (event.error !== undefined && !(omitsFields && errorKey(event))) write(pick(event.error), out, event);
        }),
        isFlat: config.field === 'details',
        needsError: true,
      };
    },
  };
}

/** Resolvers for the event's error, and for places in code. */
export const errorResolvers: Readonly<Record<string, Resolver>> = {
  exception: errorResolver((error) => error),
  exceptionRootCause: errorResolver(rootCause),
  source: {
    options: ['field'],
    compile(config, { encoder, locationInfoEnabled }) {
      const field = choose(config, 'field', PLACES);
      return locationInfoEnabled ? ofEvent((event) => encoder.json(event.location?.[field])) : NOTHING;
    },
  },
  stackTraceElement: {
    options: ['field'],
    compile(config, { encoder, frame }) {
      const field = choose(config, 'field', PLACES);
      if (!frame) throw new RangeError('It belongs in a stack trace element template.');
      return ofEvent(() => encoder.json(frame.current?.[field]));
    },
  },
};
