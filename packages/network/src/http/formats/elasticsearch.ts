import { Refusal, type Entry, type Receipt } from '@millrace/shipping/internal';
import { status } from '@millrace/core/spi';
import { blameOf } from '../statuses.js';
import { LACKS_TIME, repaired, withTime } from './elasticsearch-repairs.js';
import { jsonOf, objectIn, parsed, textOf, withoutEnding, type Format, type FormatSettings } from './format.js';

/** A data stream takes no other action. */
const ACTION = '{"create":{}}';

interface Outcome {
  readonly status: number;
  readonly error?: { readonly type?: unknown; readonly reason?: unknown };
}

/** The `_bulk` API of Elasticsearch and OpenSearch. */
export function elasticsearch({ layout }: FormatSettings): Format {
  /** What is sent in the place of a document that was refused as it was. */
  const repairs = new WeakMap<Entry, string>();
  const documentOf = (entry: Entry): string => repairs.get(entry) ?? textOf(entry);
  let needsTime = false;

  function refusalOf(entry: Entry, { status: code, error }: Outcome): Refusal {
    const message = `it answered ${code} for an event${causeOf(error)}.`;
    if (code !== 400) return new Refusal(message, blameOf(code));
    const complaint = JSON.stringify(error ?? '');
    const better = repaired(documentOf(entry), complaint);
    if (better === undefined) return new Refusal(message, /^index_/.test(String(error?.type)) ? 'collector' : 'event');
    repairs.set(entry, better);
    if (LACKS_TIME.test(complaint) && !needsTime) {
      needsTime = true;
      status.warn(
        'A data stream needs @timestamp, which the layout does not write. Events that were already waiting get the time ' +
          "of sending. Add it to the layout's template, or leave out the layout.",
      );
    }
    return new Refusal(message, 'none');
  }

  return {
    contentType: 'application/x-ndjson',
    isForStore: true,
    pack(text, { time }) {
      const document = objectIn(text, layout) ?? jsonOf({ '@timestamp': new Date(time), message: withoutEnding(text) });
      return needsTime ? withTime(document, time) : document;
    },
    body: (batch) => Buffer.from(batch.map((entry) => `${ACTION}\n${documentOf(entry)}\n`).join('')),
    read(answer, batch): Receipt {
      const refusals = new Map<Entry, Refusal>();
      for (const [at, outcome] of outcomesIn(answer, batch.length).entries()) {
        // A 409 means that the document is there already.
        if (outcome.status >= 300 && outcome.status !== 409) refusals.set(batch[at]!, refusalOf(batch[at]!, outcome));
      }
      return refusals.size > 0 ? { refusals } : {};
    },
  };
}

/** What became of each document, or nothing if all were stored. The answer is 200 even if none was. */
function outcomesIn(answer: string | undefined, count: number): Outcome[] {
  // Others that speak this API may answer with nothing, and a `filter_path` may leave only `errors`.
  const all = (answer === '' ? {} : parsed(answer ?? '')) as
    { errors?: unknown; items?: Record<string, Partial<Outcome>>[] } | undefined;
  if (all && all.errors !== true) return [];
  const items = all?.items;
  if (!Array.isArray(items) || items.length !== count)
    throw new Refusal('its answer does not say what became of each event. Does the url end in /_bulk?', 'collector');
  return items.map((item) => ({ status: 200, ...Object.values(item ?? {})[0] }));
}

/** The reason may quote the event, so only the name of its field is taken from it. */
function causeOf(error: Outcome['error']): string {
  const type = /^\w{1,80}$/.exec(String(error?.type ?? ''))?.[0];
  const field = /(?:field|mapping for|mapper) \[([\w.@-]{1,200})\]/.exec(String(error?.reason))?.[1];
  return type ? ` (${type}${field ? `, in the field ${field}` : ''})` : '';
}
