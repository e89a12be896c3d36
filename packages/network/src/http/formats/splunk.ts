import { Refusal, type Blame, type Entry, type Receipt } from '@millrace/shipping/internal';
import { parsed } from './format.js';

/** Splunk's code for an index that the token may not write to. Its number may be that of the event after the bad one. */
const WRONG_INDEX = 7;

/** Splunk's HTTP Event Collector indexes a batch up to its first bad event, gives the place of that, and reads no further. */
export function readSplunkRefusal(answer: string, batch: readonly Entry[]): Receipt | undefined {
  const { code, 'invalid-event-number': place } = Object(parsed(answer)) as Record<string, unknown>;
  if (typeof code !== 'number' || typeof place !== 'number') return undefined;
  const left = batch.slice(Math.max(code === WRONG_INDEX ? place - 1 : place, 0));
  if (left.length === 0) return undefined;
  const refusal = (blame: Blame): Refusal =>
    new Refusal(`it answered 400 for an event (Splunk's code ${code}).`, blame);
  const [first, others] =
    code === WRONG_INDEX ? [refusal('content'), refusal('content')] : [refusal('event'), refusal('none')];
  return { refusals: new Map(left.map((entry, at) => [entry, at === 0 ? first : others])) };
}
