import type { LogEvent } from '@millrace/core';
import { byteLength, fitJson, traceFlagsOf } from '@millrace/core/internal';
import { ofEvent, ofSource, severityOf } from '@millrace/core/spi';
import { Computed, LINE_RULES, type LineRules } from '../resolvers/own.js';
import { certain } from '../resolvers/resolver.js';
import { epoch, level, logger, stack, textAt, thread, use } from './use.js';

/** By syslog severity. As in Log4j, FATAL is an emergency. */
const SEVERITIES = ['EMERGENCY', 'EMERGENCY', 'CRITICAL', 'ERROR', 'WARNING', 'NOTICE', 'INFO', 'DEBUG'];

const LABELS = 'logging.googleapis.com/labels';
const MAX_LABELS = 64;

/** An entry may have 256 KiB, with what the platform adds to it. */
const MAX_SIZE = 250_000;

const lineRules: LineRules = {
  from: MAX_LABELS * '"a":"",'.length,
  mend(line) {
    const mended = line.split('":"').length > MAX_LABELS ? withFewerLabels(line) : line;
    if (byteLength(mended) <= MAX_SIZE) return mended;
    return fitJson(mended, MAX_SIZE, byteLength) ?? mended;
  },
};

/** Those that are too many go into the payload. */
function withFewerLabels(line: string): string {
  const end = line.lastIndexOf('}') + 1;
  const entry = JSON.parse(line.slice(0, end)) as Record<string, object>;
  const labels = Object.entries(entry[LABELS] ?? {});
  if (labels.length <= MAX_LABELS) return line;
  const moreLabels = Object.fromEntries(labels.splice(MAX_LABELS));
  return JSON.stringify({ ...entry, [LABELS]: Object.fromEntries(labels), moreLabels }) + line.slice(end);
}

function isSampled(event: LogEvent): string {
  const flags = traceFlagsOf(event);
  return flags === undefined ? '' : String((flags & 1) === 1);
}

/** Google Cloud Logging. It allows only strings as labels, and its Error Reporting looks for the stack in the message. */
export const GCP = {
  timestampSeconds: epoch('secs', true),
  timestampNanos: epoch('secs.nanos'),
  severity: new Computed(() => certain(ofSource(({ level }) => `"${SEVERITIES[severityOf(level)]}"`)), level),
  logger,
  thread,
  message: use('pattern', '', { pattern: '%m' }),
  exception: stack,
  [LABELS]: use('mdc', '', { stringified: true }),
  'logging.googleapis.com/trace': textAt('trace_id'),
  'logging.googleapis.com/spanId': textAt('span_id'),
  'logging.googleapis.com/trace_sampled': new Computed(() => ofEvent(isSampled)),
  'logging.googleapis.com/sourceLocation': {
    file: use('source', 'fileName'),
    line: use('source', 'lineNumber'),
    function: use('source', 'methodName'),
  },
  [LINE_RULES]: lineRules,
};
