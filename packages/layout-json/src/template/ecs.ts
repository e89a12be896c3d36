import { RULES, spelledOut, type FieldRules } from '../resolvers/own.js';
import { level, logger, message, stack, textAt, thread, use } from './use.js';

/** The names that ECS 9 has for objects at the top of a document. */
const FIELD_SETS = new Set(
  `agent client cloud container data_stream destination device dll dns ecs email entity error event faas file gen_ai
  group host http labels log network observer orchestrator organization package process registry related rule server
  service source span threat tls trace transaction url user user_agent volume vulnerability`.split(/\s+/),
);

/** Elasticsearch and OpenSearch refuse a document that has one of these. */
const METADATA = new Set(
  `_id _index _type _source _routing _version _seq_no _primary_term _field_names _ignored _ignored_source _doc_count
  _tier _tsid _size _feature _nested_path _data_stream_timestamp _index_mode`.split(/\s+/),
);

/** A name that would make an object of what the template writes as text. */
const INSIDE_TEXT =
  /^(?:@timestamp|message|tags|ecs\.version|log\.(?:level|logger)|process\.thread\.name|(?:trace|span)\.id|error\.(?:type|message|stack_trace))\./;

const BLANK_PART = /(?:^|\.)\s*(?:\.|$)/;

const rules: FieldRules = {
  // A dot separates the parts of a name, none of which may be blank.
  legal: (name) => (BLANK_PART.test(name) ? spelledOut(name, /[.\s]/g) || '_' : name),
  isReserved: (name) => (name.startsWith('_') && METADATA.has(name.split('.', 1)[0]!)) || INSIDE_TEXT.test(name),
  shapeOf(name) {
    if (name === 'tags') return { isObject: false };
    return FIELD_SETS.has(name)
      ? { isObject: true, otherwise: name === 'url' ? 'url.original' : undefined }
      : undefined;
  },
};

/** The Elastic Common Schema. */
export const ECS = {
  '@timestamp': use('timestamp', '', { pattern: { format: "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", timeZone: 'UTC' } }),
  'ecs.version': '1.2.0',
  'log.level': level,
  message,
  'process.thread.name': thread,
  'log.logger': logger,
  fields: use('mdc', '', { flatten: true, [RULES]: rules }),
  'trace.id': textAt('trace_id'),
  'span.id': textAt('span_id'),
  tags: use('ndc'),
  'error.type': use('exception', 'className'),
  'error.message': use('exception', 'message'),
  'error.stack_trace': stack,
};
