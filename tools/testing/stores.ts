// Stand-ins for the stores that cannot be installed, with the refusals that their sources and manuals describe.
import { httpCollector, type Answer, type Collector } from './collector.js';
import { lines } from './files.js';

type Labels = Record<string, string>;

export interface Loki extends Collector {
  /** Every line that it has stored, a repeated one too. */
  readonly stored: { labels: Labels; time: number; line: string }[];
  readonly limits: { lineSize: number; labels: number; maxAge: number; ahead: number; behind: number };
}

const MINUTE = 60_000;

/** Loki 3 with its default limits. It stores what is valid, and then answers 400 for the rest. */
export async function lokiStore(given: Partial<Loki['limits']> = {}): Promise<Loki> {
  const limits = {
    lineSize: 262_144,
    labels: 15,
    maxAge: 7 * 1440 * MINUTE,
    ahead: 10 * MINUTE,
    behind: 60 * MINUTE,
    ...given,
  };
  const stored: Loki['stored'] = [];
  const newest = new Map<string, number>();
  const second = (time: number): string => `${new Date(time).toISOString().slice(0, 19)}Z`;

  function faultOf(stream: string, time: number, line: string): string | undefined {
    const [oldest, size] = [Date.now() - limits.maxAge, Buffer.byteLength(line)];
    if (time < oldest)
      return `entry for stream '${stream}' has timestamp too old: ${second(time)}, oldest acceptable timestamp is: ${second(oldest)}`;
    if (time > Date.now() + limits.ahead) return `entry for stream '${stream}' has timestamp too new: ${second(time)}`;
    if (size <= limits.lineSize) return undefined;
    return `max entry size '${limits.lineSize}' bytes exceeded for stream '${stream}' while adding an entry with length '${size}' bytes`;
  }

  function answer({ text }: { text: string }): Answer {
    const { streams } = JSON.parse(text) as { streams: { stream: Labels; values: [string, string][] }[] };
    if (
      !streams.every(({ stream, values }) =>
        [...Object.values(stream), ...values.flat()].every((each) => each.isWellFormed()),
      )
    )
      return [400, {}, "Value looks like Number/Boolean/None, but can't find its end: ',' or '}' symbol"];
    if (
      streams.some(({ stream }) =>
        Object.entries(stream).some(([name, value]) => !/^[a-z_]\w*$/i.test(name) || value.includes('\ufffd')),
      )
    )
      return [400, {}, "couldn't parse labels"];
    const faults: string[] = [];
    let lateness: string | undefined;
    for (const { stream: labels, values } of streams) {
      const pairs = Object.entries({ service_name: 'unknown_service', ...labels }).sort();
      const stream = `{${pairs.map(([name, value]) => `${name}=${JSON.stringify(value)}`).join(', ')}}`;
      const long = pairs.find(([, value]) => Buffer.byteLength(value) > 2048)?.[1];
      if (long || pairs.length - 1 > limits.labels) {
        const count = `entry for stream '${stream}' has ${pairs.length - 1} label names; limit ${limits.labels}`;
        faults.push(long ? `stream '${stream}' has label value too long: '${long}'` : count);
        continue;
      }
      let ignored = 0;
      for (const [nanoseconds, line] of values) {
        const time = Number(nanoseconds.slice(0, -6));
        const fault = faultOf(stream, time, line);
        if (fault) faults.push(fault);
        else if (time < (newest.get(stream) ?? 0) - limits.behind) ignored++;
        else {
          newest.set(stream, Math.max(time, newest.get(stream) ?? 0));
          stored.push({ labels, time, line });
        }
      }
      // Only the last stream's outcome is told.
      lateness =
        ignored > 0
          ? `entry too far behind,\nuser 'fake', total ignored: ${ignored} out of ${values.length} for stream: ${stream}`
          : undefined;
    }
    const groups = [...new Set(faults)].map(
      (fault) => `${faults.filter((other) => other === fault).length} errors like: ${fault}`,
    );
    const problem = lateness ?? (faults.length === 1 ? faults[0] : groups.join('; '));
    return problem ? [400, { 'content-type': 'text/plain' }, `${problem}\n`] : 204;
  }

  return Object.assign(await httpCollector(answer), { stored, limits });
}

/** Splunk's HTTP Event Collector, which indexes a batch up to its first bad event. Its token has the index `main`. */
export async function splunkStore(): Promise<Collector & { readonly stored: unknown[] }> {
  const stored: unknown[] = [];
  const refuse = (code: number, place: number): Answer => [
    400,
    {},
    JSON.stringify({ code, 'invalid-event-number': place }),
  ];
  const collector = await httpCollector(({ text }) => {
    for (const [place, line] of lines(text).entries()) {
      const { event, index = 'main' } = JSON.parse(line) as { event?: unknown; index?: string };
      if (!event) return refuse(event === undefined ? 12 : 13, place);
      if (index !== 'main') return refuse(7, place + 1);
      stored.push(event);
    }
    return [200, {}, '{"text":"Success","code":0}'];
  });
  return Object.assign(collector, { stored });
}
