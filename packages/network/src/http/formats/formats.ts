import { PatternLayout, type Layout } from '@millrace/core';
import { findPlugin, type codeScope, type PluginScope } from '@millrace/core/spi';
import { array } from './array.js';
import { elasticsearch } from './elasticsearch.js';
import type { Format, FormatSettings } from './format.js';
import { lines } from './lines.js';
import { loki } from './loki.js';
import { otlp } from './otlp.js';

export const FORMAT_NAMES = ['lines', 'array', 'elasticsearch', 'loki', 'otlp'] as const;

/** A format, and the defaults that go with it. */
interface Choice {
  create(settings: FormatSettings): Format;
  defaultLayout(scope: typeof codeScope): Layout;
  readonly batchSize: number;
  readonly maxEventSize?: number;
  readonly takesPairs?: boolean;
}

/** Datadog takes no more in one array. */
const BATCH_SIZE = 1000;

export const FORMATS: Readonly<Record<(typeof FORMAT_NAMES)[number], Choice>> = {
  lines: { create: lines, defaultLayout: () => PatternLayout.createDefaultLayout(), batchSize: 1 },
  array: { create: array, defaultLayout: json, batchSize: BATCH_SIZE },
  elasticsearch: { create: elasticsearch, defaultLayout: json, batchSize: BATCH_SIZE },
  loki: { create: loki, defaultLayout: json, batchSize: BATCH_SIZE, maxEventSize: 256 * 1024, takesPairs: true },
  otlp: { create: otlp, defaultLayout: messageAlone, batchSize: BATCH_SIZE, takesPairs: true },
};

function json(scope: typeof codeScope): Layout {
  const plugin = findPlugin('JsonTemplateLayout');
  if (!plugin) throw new Error('Its format needs a layout. Give it one, or install the package @millrace/layout-json.');
  return plugin.create({}, scope as PluginScope) as Layout;
}

function messageAlone(): Layout {
  return new PatternLayout({ pattern: '%m\n', alwaysWriteExceptions: false });
}
