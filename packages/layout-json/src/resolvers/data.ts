import type { Fields, LogEvent } from '@millrace/core';
import { errorKey } from '@millrace/core/internal';
import {
  contextData,
  fieldValue,
  javaRegex,
  NO_FIELDS,
  ofEvent,
  replacer,
  textOf,
  wholeMatch,
  type Write,
} from '@millrace/core/spi';
import { closeObject } from '../encoding/syntax.js';
import { RULES, type FieldRules } from './own.js';
import { PairWriter } from './pairs.js';
import { ofWrite, section, text, valueWriter, type Resolver } from './resolver.js';

const ONLY = { err: { err: true }, error: { error: true } };

/** `mdc` and `map`: one value by its key, an object of all, or their pairs in the object around. */
function mapResolver(withContext: boolean): Resolver {
  return {
    options: ['key', 'pattern', 'replacement', 'flatten', 'stringified', 'reserved', 'list', 'omitEmpty'],
    compile(config, { encoder, claims, error }) {
      const write = valueWriter(config, encoder);
      const key = text(config, 'key');
      if (key !== undefined)
        return ofWrite((event, out) => write(withContext ? event.get(key) : fieldValue(event.fields, key), out));
      const omitsEmpty = config.omitEmpty !== false;
      const omitted = (event: LogEvent): Fields => {
        const key = event.error !== undefined && error.isWritten ? errorKey(event) : undefined;
        return key === undefined ? NO_FIELDS : ONLY[key];
      };
      if (config.list) {
        return ofEvent((event) => {
          const data = withContext ? contextData(event) : event.fields;
          const left = omitted(event);
          const items = Object.keys(data)
            .filter((key) => !Object.hasOwn(left, key))
            .map((key) => ({ key, value: fieldValue(data, key) }));
          return items.length === 0 && omitsEmpty ? '' : encoder.json(items);
        });
      }

      const [pattern, replacement] = [text(config, 'pattern'), text(config, 'replacement')];
      const wanted = pattern === undefined ? undefined : wholeMatch(javaRegex(pattern));
      const rename = wanted && replacement !== undefined ? replacer(wanted, replacement) : String;
      const prefix = text(section(config, 'flatten'), 'prefix') ?? '';
      const reserved: unknown[] = Array.isArray(config.reserved) ? config.reserved : [];
      const rules = (config as { [RULES]?: FieldRules })[RULES];
      const isReserved = (name: string): boolean => reserved.includes(name) || rules?.isReserved(name) === true;
      const writer = new PairWriter({
        write,
        nameOf: (key) => (wanted?.test(key) === false ? undefined : prefix + rename(key)),
        claims: (name) => (isReserved(name) ? () => true : config.flatten ? claims(name) : undefined),
        rules,
      });
      const pairs: Write = (event, out) =>
        writer.layers(withContext ? event.context : NO_FIELDS, omitted(event), event, out);
      if (config.flatten) return { ...ofWrite(pairs), isFlat: true };
      return ofWrite((event, out) => {
        const start = out.length;
        pairs(event, out);
        if (out.length > start || !omitsEmpty) closeObject(start, out);
      });
    },
  };
}

/** Resolvers for fields, the ThreadContext and arguments. */
export const dataResolvers: Readonly<Record<string, Resolver>> = {
  mdc: mapResolver(true),
  map: mapResolver(false),
  ndc: {
    options: ['pattern'],
    compile(config, { encoder }) {
      const pattern = text(config, 'pattern');
      const wanted = pattern === undefined ? undefined : wholeMatch(javaRegex(pattern));
      return ofEvent(({ contextStack }) =>
        contextStack.length > 0 ? encoder.json(contextStack.filter((entry) => wanted?.test(entry) ?? true)) : '',
      );
    },
  },
  messageParameter: {
    options: ['stringified', 'index'],
    compile(config, { encoder }) {
      const write = valueWriter(config, encoder);
      const { index } = config;
      if (typeof index === 'number') return ofWrite(({ args }, out) => write(args[index], out));
      return ofEvent(({ args }) => `[${args.map((arg) => textOf(write, arg) || 'null').join()}]`);
    },
  },
};
