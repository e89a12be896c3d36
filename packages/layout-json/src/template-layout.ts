import type { Layout, LogEvent } from '@millrace/core';
import { EOL, markBuiltIn, occupy, reading } from '@millrace/core/internal';
import {
  codeScope,
  definePlugin,
  many,
  noEffect,
  offerWriter,
  readOptions,
  writerOf,
  type Options,
} from '@millrace/core/spi';
import { Encoder } from './encoding/encoder.js';
import { compileTemplate } from './template/compile.js';
import { loadTemplate, parseTemplate } from './template/load.js';

const attributes = {
  eventTemplate: { type: 'string', raw: true, description: 'The template, as JSON.' },
  eventTemplateUri: {
    type: 'string',
    default: 'classpath:EcsLayout.json',
    description: "The template's file, or classpath: and the name of a built-in one.",
  },
  eventTemplateRootObjectKey: { type: 'string', description: 'Puts each event into an object, under this key.' },
  stackTraceElementTemplate: {
    type: 'string',
    raw: true,
    description: 'The template for one frame of a stack, as JSON.',
  },
  stackTraceElementTemplateUri: {
    type: 'string',
    default: 'classpath:StackTraceElementLayout.json',
    description: "That template's file.",
  },
  locationInfoEnabled: {
    type: 'boolean',
    default: false,
    description: 'Let the source resolver say where the call was made.',
  },
  stackTraceEnabled: { type: 'boolean', default: true, description: 'Write the stacks of errors.' },
  eventDelimiter: { type: 'string', description: 'What follows each event; a line break if left out.' },
  nullEventDelimiterEnabled: { type: 'boolean', default: false, description: 'Add a zero byte to that.' },
  maxStringLength: { type: 'integer', description: 'Longer strings are cut; at 16,777,216 characters if left out.' },
  truncatedStringSuffix: { type: 'string', default: '…', description: 'What ends a string that maxStringLength cut.' },
  charset: { type: 'charset', default: 'UTF-8', description: 'How the text becomes bytes.' },
  recyclerFactory: noEffect('string', 'Nothing is recycled.'),
} as const;

/** A member that is added to the template. Its value is a template itself. */
export interface AdditionalField {
  readonly key: string;
  readonly value: unknown;
}

/** The options of a JsonTemplateLayout. */
export interface JsonTemplateLayoutOptions extends Omit<Options<typeof attributes>, 'eventTemplate'> {
  /** The template, as JSON or as an object. */
  readonly eventTemplate?: string | object | undefined;
  readonly additionalFields?: readonly AdditionalField[] | undefined;
}

/** What a usual template takes on the heap once compiled. */
const LAYOUT_BYTES = 30_000;

/** Writes each event as JSON, by a template. */
export class JsonTemplateLayout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  readonly charset: string;
  /** @internal `millrace search` reads lines back by it. */
  readonly template: unknown;
  readonly #render: (event: LogEvent) => string;

  constructor(options?: JsonTemplateLayoutOptions);
  /** @internal */
  constructor(options: JsonTemplateLayoutOptions, scope: typeof codeScope);
  constructor(options: JsonTemplateLayoutOptions = {}, { lookups, report }: typeof codeScope = codeScope) {
    const values = readOptions('JsonTemplateLayout', attributes, { ...options, eventTemplate: undefined }, [
      'additionalFields',
    ]);
    const { eventTemplateRootObjectKey: rootKey, maxStringLength, eventDelimiter = EOL } = values;
    occupy(LAYOUT_BYTES);
    let template = loadTemplate(options.eventTemplate, values.eventTemplateUri, lookups);
    for (const { key, value } of options.additionalFields ?? []) {
      if (Object(template) !== template || Array.isArray(template) || '$resolver' in (template as object)) {
        throw new RangeError('Only a template that is an object takes additional fields.');
      }
      template = { ...(template as object), [key]: value };
    }
    const settings = {
      ...values,
      lookups,
      report,
      error: { isWritten: false },
      encoder: maxStringLength ? new Encoder(maxStringLength, values.truncatedStringSuffix) : new Encoder(),
      stackTraceElementTemplate: loadTemplate(
        values.stackTraceElementTemplate,
        values.stackTraceElementTemplateUri,
        lookups,
      ),
    };
    const ending = eventDelimiter + (values.nullEventDelimiterEnabled ? '\0' : '');
    this.template = rootKey ? { [rootKey]: template } : template;
    const line = compileTemplate(this.template, settings, ending);
    this.#render = line.render;
    offerWriter(this, ownFormat, writerOf(line));
    this.charset = values.charset;
  }

  get contentType(): string {
    return `application/json; charset=${this.charset}`;
  }

  format(event: LogEvent): string {
    return reading(this.#render, event);
  }
}

/** Taken before anyone can replace it. */
const ownFormat = JsonTemplateLayout.prototype.format;

export const templatePlugins = {
  JsonTemplateLayout: definePlugin({
    name: 'JsonTemplateLayout',
    kind: 'layout',
    description: 'Writes each event as JSON, by a template.',
    attributes,
    children: { additionalFields: many<AdditionalField>('additionalField') },
    create: (options, scope): Layout => new JsonTemplateLayout(options, scope),
  }),
  EventTemplateAdditionalField: definePlugin({
    name: 'EventTemplateAdditionalField',
    kind: 'additionalField',
    description: "Adds a member to a JsonTemplateLayout's template, or replaces one.",
    attributes: {
      key: { type: 'string', required: true, description: 'The key.' },
      value: { type: 'string', required: true, raw: true, description: 'The value, which may have lookups.' },
      format: { type: ['STRING', 'JSON'], default: 'STRING', description: 'With JSON, the value is a template.' },
    },
    create: ({ key, value, format }, { lookups }): AdditionalField => ({
      key,
      value: format === 'JSON' ? parseTemplate(value, lookups) : value,
    }),
  }),
};
