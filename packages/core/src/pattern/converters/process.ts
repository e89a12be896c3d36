import type { LogEvent } from '../../event/log-event.js';
import { nanoTime, processId, startTime, threadId, threadName } from '#host';
import { randomId } from '../../text/random-id.js';
import { constant, ofEvent, ofTime, type Converters } from '../part.js';

let lastEvent: LogEvent | undefined;
let sequenceNumber = 0;

/** An event keeps its number from one appender to the next. */
function numberOf(event: LogEvent): number {
  if (event !== lastEvent) sequenceNumber++;
  lastEvent = event;
  return sequenceNumber;
}

/** Converters for the process and the thread, and for values that they generate. */
export const processConverters: Converters = {
  't tn thread threadName': () => constant(threadName),
  'T tid threadId': () => constant(String(threadId + 1)),
  // Node's threads have no priorities. This is Java's normal one.
  'tp threadPriority': () => constant('5'),
  'pid processId': () => constant(String(processId)),
  'r relative': () => ofTime((event) => String(event.time - startTime)),
  'N nano': () => ofEvent(() => String(nanoTime())),
  'sn sequenceNumber': () => ofEvent((event) => String(numberOf(event))),
  'u uuid': () => ofEvent(() => randomId()),
};
