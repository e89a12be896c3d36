import type { AppenderRef } from '../appenders/appender-ref.js';
import { CallEvent } from '../event/call-event.js';
import type { Filter, RewritePolicy } from '../event/contract.js';
import { Level } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { withheld } from '../event/withheld.js';
import { partsOf } from '../filters/match.js';
import { synchronous } from '../plugins/functions.js';
import { status } from '../status/status.js';
import { messageOf } from '../value/fields.js';

/** An event after the policies of a whole configuration. If one fails, the event goes on without its values. */
export function rewritten(policies: readonly RewritePolicy[], given: LogEvent): LogEvent | undefined {
  CallEvent.supply(given);
  let event = given;
  for (let at = 0; at < policies.length; at++) {
    try {
      const next = synchronous(policies[at]!.rewrite(event)) as LogEvent | undefined;
      if (!next) return undefined;
      if (typeof next.with !== 'function') throw new TypeError('It must return an event, or undefined.');
      event = next;
    } catch (error) {
      status.error(
        `A rewrite policy failed, so the event keeps none of its values: ${messageOf(error)}`,
        'rewrite policy',
      );
      event = withheld(event);
    }
  }
  return event;
}

/** The highest `intLevel` that can reach one of these appenders through these policies. */
export function widestTaken(policies: readonly RewritePolicy[], refs: readonly AppenderRef[]): number {
  if (!policies.every((policy) => (policy as { keepsLevel?: boolean }).keepsLevel)) return Level.ALL.intLevel;
  const takenBy = ({ level, filter, appender }: AppenderRef): number =>
    Math.min(level.intLevel, thresholdOf(filter), thresholdOf(appender.filter));
  return refs.reduce((widest, ref) => Math.max(widest, takenBy(ref)), -1);
}

/** Of several filters, only the first is sure to be asked. */
function thresholdOf(filter: Filter | undefined): number {
  return (partsOf(filter)[0] as { deniesAbove?: number } | undefined)?.deniesAbove ?? Level.ALL.intLevel;
}

/** A serializer needs the application's own object, and redaction hands on a copy. So it goes before any just ahead of it. */
export function inRunningOrder(policies: readonly RewritePolicy[]): RewritePolicy[] {
  const ordered: RewritePolicy[] = [];
  const isRedaction = (policy: RewritePolicy): boolean => 'keepsLevel' in policy && !('serializers' in policy);
  for (const policy of policies) {
    const last =
      'keepsLevel' in policy && 'serializers' in policy
        ? ordered.findLastIndex((each) => !isRedaction(each))
        : ordered.length;
    ordered.splice(last + 1, 0, policy);
  }
  return ordered;
}
