import { Refusal, type Entry, type Receipt } from '@millrace/shipping/internal';
import { blameOf } from '../statuses.js';
import { objectIn, parsed, textOf, withoutEnding, type Format, type FormatSettings } from './format.js';

/** A data stream takes no other action. */
const ACTION = '{"create":{}}';

interface Item {
  readonly status?: number;
  readonly error?: { readonly type?: unknown; readonly reason?: unknown };
}

/** The `_bulk` API of Elasticsearch and OpenSearch. */
export function elasticsearch({ layout }: FormatSettings): Format {
  return {
    contentType: 'application/x-ndjson',
    isForStore: true,
    pack: (text, { time }) =>
      wellFormed(
        objectIn(text, layout) ?? JSON.stringify({ '@timestamp': new Date(time), message: withoutEnding(text) }),
      ),
    body: (batch) => Buffer.from(batch.map((entry) => `${ACTION}\n${textOf(entry)}\n`).join('')),
    read,
  };
}

/** Half a surrogate pair in a field's name makes OpenSearch lose its whole index, so its escape becomes plain text. */
function wellFormed(json: string): string {
  if (!json.includes('\\u')) return json;
  return json.replace(/\\(?:\\|ud[89ab]..\\ud[c-f]..|(ud[89a-f]))/gi, (escape, half) =>
    half ? `\\${escape}` : escape,
  );
}

/** The answer is 200 even if no item was stored. */
function read(answer: string | undefined, batch: readonly Entry[]): Receipt | void {
  // Others that speak this API may answer with nothing, and a `filter_path` may leave only `errors`.
  const outcome = (answer === '' ? {} : parsed(answer ?? '')) as
    { errors?: unknown; items?: Record<string, Item>[] } | undefined;
  if (outcome && outcome.errors !== true) return;
  const items = outcome?.items;
  if (!Array.isArray(items) || items.length !== batch.length)
    throw new Refusal('its answer does not say what became of each event. Does the url end in /_bulk?', 'collector');
  const outcomes = items.map((item) => ({ status: 200, ...Object.values(item ?? {})[0] }));
  // A 409 means that the document is there already.
  const isStored = ({ status }: { status: number }): boolean => status < 300 || status === 409;
  const isIndexWorking = outcomes.some(isStored);
  const refusals = new Map<Entry, Refusal>();
  for (const [at, { status, error }] of outcomes.entries()) {
    if (isStored({ status })) continue;
    // A closed index, for one, gives a 400 to every document.
    const isOwnFault = status === 400 && (isIndexWorking || /_parsing_exception$/.test(String(error?.type)));
    const message = `it answered ${status} for an event${causeOf(error)}.`;
    refusals.set(batch[at]!, new Refusal(message, isOwnFault ? 'event' : blameOf(status)));
  }
  return { refusals };
}

/** The reason may quote the event, so only the name of its field is taken from it. */
function causeOf(error: Item['error']): string {
  const type = /^\w{1,80}$/.exec(String(error?.type ?? ''))?.[0];
  const field = /(?:field|mapping for|mapper) \[([\w.@-]{1,200})\]/.exec(String(error?.reason))?.[1];
  return type ? ` (${type}${field ? `, in the field ${field}` : ''})` : '';
}
