import { fitJson, type Measure } from '@millrace/core/internal';
import { fitText } from './syslog/fit.js';

/** A layout's text in `limit` bytes, if it can be cut to that. JSON stays JSON, and other text is cut between two characters. */
export function fitLine(text: string, limit: number, measure: Measure = Buffer.byteLength): string | undefined {
  if (text.length <= limit && measure(text) <= limit) return text;
  try {
    return fitJson(text, limit, measure);
  } catch {
    return fitText(text, limit, measure);
  }
}
