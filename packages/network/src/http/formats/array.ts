import { jsonOf, objectIn, textOf, withoutEnding, type Format, type FormatSettings } from './format.js';
import { readSplunkRefusal } from './splunk.js';

/** One JSON array. What a layout writes that is no JSON object goes in as a string. */
export function array({ layout }: FormatSettings): Format {
  return {
    contentType: 'application/json',
    pack: (text) => objectIn(text, layout) ?? jsonOf(withoutEnding(text)),
    body: (batch) => Buffer.from(`[${batch.map(textOf).join()}]`),
    readRefusal: readSplunkRefusal,
  };
}
