// What the date in an archive's name says of the events inside. That depends on the policies: the date may be that of the
// period's start, of its last unit, or of the roll. Where it does not bound them, the dates of the neighbours do.
import { originOf } from '@millrace/core/spi';
import type { RollingFileAppender } from '@millrace/rolling-file';
import type { Name } from './names.js';

/** No event of a file is before `from`, or after `to`. */
export interface Bounds {
  readonly from: number;
  readonly to: number;
}

/** How an appender names its archives. */
export interface Dating {
  /** Whether no event is older than the date. */
  readonly beginsAtDate: boolean;
  /** When a file ends at the latest whose date lasts until `end`, if that can be told. */
  endOf(end: number): number | undefined;
  /** Whether the newest archive has the lowest index. */
  readonly countsDown: boolean;
}

export const UNBOUNDED: Bounds = { from: -Infinity, to: Infinity };

type Origin = NonNullable<ReturnType<typeof originOf>>;

export function datingOf(appender: RollingFileAppender): Dating {
  const children = originOf(appender)?.children;
  const policies = policiesIn(children?.policies);
  const setting = (origin: Origin | undefined, name: string): string =>
    `${origin?.attributes[name] as string | undefined}`.trim().toLowerCase();
  const timed = policies.filter(({ type }) => /^(?:TimeBased|Cron)/.test(type));
  // Without evaluateOnStartup, a cron's file goes on after downtime and takes a later date.
  const isExact = (policy: Origin): boolean =>
    policy.type.startsWith('Cron')
      ? setting(policy, 'evaluateOnStartup') === 'true'
      : !(Number(setting(policy, 'interval')) > 1);
  const delay = Math.max(0, ...timed.map((policy) => Number(setting(policy, 'maxRandomDelay')) * 1000 || 0));
  const isDirect = appender.fileName === undefined;
  const isDatedByRoll = !isDirect && policies.length > 0 && policies.every(({ type }) => type.startsWith('SizeBased'));
  return {
    beginsAtDate: isDirect || (timed.length > 0 && timed.every(isExact)),
    endOf(end) {
      const next = appender.nextRollTime(end - 1);
      return next === undefined ? (isDatedByRoll ? end : undefined) : Math.max(next, end) + delay;
    },
    countsDown: setting(originOf(children?.strategy ?? {}), 'fileIndex') === 'min',
  };
}

function policiesIn(slot: unknown): Origin[] {
  return [slot ?? []].flat().flatMap((policy) => {
    const origin = originOf(policy as object);
    return origin?.type === 'Policies' ? Object.values(origin.children).flatMap(policiesIn) : (origin ?? []);
  });
}

/** Sorts the archives of one appender from the oldest to the newest, and gives each its bounds. */
export function withBounds<Archive extends Name>(archives: readonly Archive[], dating: Dating): (Archive & Bounds)[] {
  const startOf = ({ span }: Name): number => span?.[0] ?? 0;
  const sorted = archives.toSorted(
    (a, b) =>
      a.route.localeCompare(b.route) || startOf(a) - startOf(b) || (a.index - b.index) * (dating.countsDown ? -1 : 1),
  );
  const dates = sorted.filter(
    (archive, at) => archive.route !== sorted[at - 1]?.route || startOf(archive) !== startOf(sorted[at - 1]!),
  );
  let at = -1;
  let bounds = UNBOUNDED;
  return sorted.map((archive) => {
    if (archive === dates[at + 1]) {
      at++;
      const [before, after] = [dates[at - 1], dates[at + 1]].map((other) =>
        other?.route === archive.route ? other.span : undefined,
      );
      const { span } = archive;
      const from = (dating.beginsAtDate ? span : before)?.[0] ?? -Infinity;
      bounds = span ? { from, to: (dating.endOf(span[1]) ?? after?.[1] ?? Infinity) - 1 } : UNBOUNDED;
    }
    return { ...archive, ...bounds };
  });
}
