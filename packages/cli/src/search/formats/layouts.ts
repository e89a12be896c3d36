import { newConfigurationBuilder } from '@millrace/builder';
import { PatternLayout, type Layout, type PatternSelector } from '@millrace/core';
import { originOf } from '@millrace/core/spi';
import { JsonLayout, JsonTemplateLayout } from '@millrace/layout-json';
import type { Format } from './format.js';
import { textAt } from './json.js';
import { patternFormat } from './pattern.js';
import { templateFormat } from './template.js';

const TEMPLATES = ['LogstashJsonEventLayoutV1', 'GelfLayout', 'GcpLayout', 'JsonLayout', 'PinoLayout'];

const DEFAULT = '%m%n';

/** What PrettyLayout writes where there is no terminal. */
const PRETTY = '%d{HH:mm:ss.SSS} %-5level %notEmpty{%logger }%msg%notEmpty{ %fields}%n';

/** The formats of a layout that a configuration has made. There are none for a plugin's, which only it could read. */
export function formatsOf(layout: Layout | undefined): Format[] {
  if (!layout) return [patternFormat(DEFAULT)];
  const { type, attributes = {}, children = {} } = originOf(layout) ?? {};
  const { template } = layout as { template?: unknown };
  if (template)
    return [templateFormat(layout, template, textAt(attributes, 'eventDelimiter') ?? textAt(attributes, 'endOfLine'))];
  if (type === 'PrettyLayout') return [prettyFormat()];
  if (type !== 'PatternLayout') return [];
  const selector = children.patternSelector as PatternSelector | undefined;
  const patterns = selector
    ? [...selector.choices.map(({ pattern }) => pattern), selector.defaultPattern]
    : [textAt(attributes, 'pattern') ?? DEFAULT];
  // The pattern that says most is the least likely to fit another's line. A bad one has been reported with the configuration.
  return patterns
    .sort((a, b) => b.length - a.length)
    .flatMap((pattern) => {
      try {
        return patternFormat(pattern);
      } catch {
        return [];
      }
    });
}

function prettyFormat(): Format {
  const format = patternFormat(PRETTY);
  return {
    ...format,
    read(record, previous) {
      const entry = format.read(record.replaceAll('\n    ', '\n'), previous);
      // The root has no name here, so what seems a logger may be the first word of the message.
      return entry && { ...entry, written: `${entry.logger ?? ''} ${entry.written}` };
    },
  };
}

let usual: readonly Format[] | undefined;

/** The formats that are tried on any file: those that Millrace writes without being given a pattern or a template. */
export function usualFormats(): readonly Format[] {
  const marker = { key: 'log.marker', value: { $resolver: 'marker', field: 'name' } };
  return (usual ??= [
    ...[
      new JsonTemplateLayout({ additionalFields: [marker] }),
      ...TEMPLATES.map((name) => new JsonTemplateLayout({ eventTemplateUri: `classpath:${name}.json` })),
      new JsonLayout({ includeTimeMillis: true }),
      textOfConfigure(),
    ].flatMap(formatsOf),
    patternFormat(PatternLayout.SIMPLE_CONVERSION_PATTERN),
    prettyFormat(),
  ]);
}

/** It is built and never started, so no file is made. */
function textOfConfigure(): Layout {
  const configuration = newConfigurationBuilder({
    console: false,
    file: { path: 'unused.log', format: 'text' },
  }).build();
  return originOf(configuration.getAppender('file')!)!.children.layout as Layout;
}
