// A limit that can bound nothing is found out only when the disk is full, so it gets a warning.
import { clock } from '@millrace/core/internal';
import { nameIn } from '../naming/series.js';
import { endAfter, resolved, seriesAt, type Plan } from './plan.js';

/** After which a date that has no year in it has come round again, on the same day of the week. */
const CALENDAR_CYCLE = (28 * 365 + 7) * 86_400_000;

/** What to say of each limit of a plan that will never remove an archive. */
export function idleLimits(plan: Plan): string[] {
  return [idleCount(plan), idleDelete(plan)].filter((message) => message !== undefined);
}

function idleCount(plan: Plan): string | undefined {
  const { limitName, numbering, actions } = plan.strategy;
  const advice = actions.length > 0 ? '' : ' To remove old archives, use Delete.';
  if (!limitName) return undefined;
  if (!plan.pattern.hasIndex) return `${limitName} bounds only the index %i, which filePattern does not have.${advice}`;
  // Beside a Delete it does no harm.
  if (actions.length > 0) return undefined;
  if (limitName === 'max' && numbering.order === 'nomax') return `max has no effect with fileIndex="nomax".${advice}`;
  if (!hasNewDateAtEachRoll(plan)) return undefined;
  return `${limitName} bounds the archives of one date, and here each roll has a date of its own, so none is ever deleted.${advice}`;
}

function hasNewDateAtEachRoll(plan: Plan): boolean {
  const { pattern, policy } = plan;
  const nameAt = (time: number): string => pattern.seriesAt(time).pieces.join();
  let time = clock();
  if (nameAt(time) === nameAt(time + CALENDAR_CYCLE)) return false;
  // Without a period, an archive bears the time of its roll.
  if (endAfter(plan, time) === Infinity) return nameAt(time) !== nameAt(time + 1000);
  if (policy.maxSize < Infinity || policy.startupSize < Infinity || policy.seesEvents) return false;
  const names = Array.from({ length: 4 }, () => (time = endAfter(plan, time)))
    .filter(Number.isFinite)
    .map(nameAt);
  return new Set(names).size === names.length;
}

function idleDelete(plan: Plan): string | undefined {
  if (plan.actions.length === 0) return undefined;
  // Where a count bounds the archives, Delete is there for something else.
  if (plan.strategy.limitName && !plan.pattern.isDated && plan.numbering.order !== 'nomax') return undefined;
  const series = seriesAt(resolved(plan), clock());
  const name = nameIn(series, plan.numbering.min) + series.suffix;
  const reasons = plan.actions.map((action) => action.whyNever?.(name));
  return reasons.every(Boolean) ? `Delete will never remove an archive such as ${name}: ${reasons[0]}.` : undefined;
}
