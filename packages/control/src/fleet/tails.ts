import type { IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import { waitOf } from '../protocol/subject.js';
import type { Address } from '../socket/folder.js';
import { bodyOf, open } from './client.js';
import { attempt, type Answer, type Fleet } from './fleet.js';
import { TimeOrder } from './time-order.js';

const SCAN_PERIOD = 500;
/** How many scans may find no process before the tail ends. A restart takes a moment. */
const MAX_EMPTY_SCANS = 6;
/** How many milliseconds past its time a request of the page waits for a process. The next request gets what it has. */
const GRACE = 500;

/** Where merged tails go. */
export interface Reader {
  /** Called once, when the first processes have taken the query. */
  begin(): Writable;
  /** What to write for a line of JSON. */
  render(line: string, processes: number): string;
  /** Hears that a process has come or gone. */
  note?(text: string): void;
  /** Hears why a process cannot be tailed. */
  complain(text: string): void;
}

type Connecting = Promise<Answer<IncomingMessage>[]>;

/**
 * Tails all of a fleet, and those that join it, until its output closes or no process is left. For a request of the page
 * it ends when that one's time is up, and leaves it to the page to put the lines in order.
 */
export async function mergeTails(fleet: Fleet, query: URLSearchParams, reader: Reader): Promise<void> {
  const first = new Map(fleet.addresses().map((address) => [address.path, connect(fleet, address, query)]));
  const answers = [...first.values()];
  // One that is slow to answer must not hold up the others.
  if (waitOf(query) === undefined) {
    try {
      await Promise.any(answers.map(async (answer) => (await answer)[0]?.value ?? Promise.reject(new Error())));
    } catch {
      throw fleet.expect((await Promise.all(answers)).flat())[0]!.error!;
    }
  }
  let output: Writable;
  try {
    output = reader.begin();
  } catch (error) {
    for (const answer of answers) void answer.then(([taken]) => taken?.value?.destroy());
    throw error;
  }
  await new Merge(fleet, query, output, reader).run(first);
}

function connect({ patience }: Fleet, address: Address, query: URLSearchParams): Connecting {
  return attempt(address, async () => {
    const response = await open(address, { path: `/tail?${query}`, patience });
    return response.statusCode === 200 ? response : bodyOf<never>(response);
  });
}

class Merge {
  readonly #fleet: Fleet;
  readonly #query: URLSearchParams;
  readonly #output: Writable;
  readonly #reader: Reader;
  /** When a request of the page has had its time. */
  readonly #endsAt: number;
  readonly #sources = new Set<IncomingMessage>();
  /** Every socket that has been seen. One is `lost` if it is to be tried again. */
  readonly #sockets = new Map<string, 'connecting' | 'open' | 'lost' | 'done'>();
  readonly #order = new TimeOrder((lines) => this.#write(lines));
  #mostSources = 0;
  #end: (() => void) | undefined;

  constructor(fleet: Fleet, query: URLSearchParams, output: Writable, reader: Reader) {
    [this.#fleet, this.#query, this.#output, this.#reader] = [fleet, query, output, reader];
    this.#endsAt = performance.now() + (waitOf(query) ?? Infinity);
    output.on('drain', () => this.#sources.forEach((source) => source.resume()));
  }

  async run(first: ReadonlyMap<string, Connecting>): Promise<void> {
    let fail: (error: unknown) => void;
    const ended = new Promise<void>((resolve, reject) => ([this.#end, fail] = [resolve, reject]));
    for (const [path, answer] of first) void this.#join(path, answer, false);
    for (const event of ['close', 'error']) this.#output.once(event, () => this.#end?.());
    let empty = 0;
    const scan = (isTimed: boolean): void => {
      try {
        if (this.#scan() > 0) empty = 0;
        else if (isTimed && ++empty >= MAX_EMPTY_SCANS) this.#end?.();
      } catch (error) {
        fail(error);
      }
    };
    const unwatch = this.#fleet.watch(() => scan(false));
    const left = this.#endsAt - performance.now();
    const timers = [setInterval(scan, SCAN_PERIOD, true)];
    if (left < Infinity)
      timers.push(
        setTimeout(() => this.#endIfDone(), Math.max(left, 0) + 1),
        setTimeout(() => this.#end?.(), left + GRACE),
      );
    try {
      await ended;
      this.#order.flush();
    } finally {
      this.#end = undefined;
      unwatch();
      timers.forEach(clearTimeout);
      for (const source of this.#sources) source.destroy();
    }
  }

  /** Connects to those that are new or were lost, and says how many there are in all. */
  #scan(): number {
    const addresses = this.#fleet.addresses();
    for (const [path, state] of this.#sockets)
      if (state === 'lost' && !addresses.some((address) => address.path === path)) this.#sockets.delete(path);
    for (const address of addresses) {
      const state = this.#sockets.get(address.path);
      if (state !== undefined && state !== 'lost') continue;
      const query = new URLSearchParams(this.#query);
      if (state === undefined && (query.get('after') ?? 'now') === 'now') query.set('after', 'start');
      if (this.#endsAt < Infinity) query.set('wait', String(Math.round(this.#endsAt - performance.now())));
      void this.#join(address.path, connect(this.#fleet, address, query), true);
    }
    return addresses.length + this.#sources.size;
  }

  async #join(path: string, answering: Connecting, isNew: boolean): Promise<void> {
    this.#sockets.set(path, 'connecting');
    const [answer] = await answering;
    if (!this.#end) return void answer?.value?.destroy();
    if (!answer?.value) {
      if (answer) this.#reader.complain(`${answer.pid}: ${answer.error!.message}`);
      // One that was only busy is tried again.
      return this.#leave(path, !answer || answer.error!.status === 504);
    }
    const { pid, value: source } = answer;
    this.#sockets.set(path, 'open');
    this.#mostSources = Math.max(this.#mostSources, this.#sources.add(source).size);
    if (isNew) this.#reader.note?.(`${pid} has joined.`);
    let rest = '';
    source.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop()!;
      if (this.#endsAt === Infinity && this.#mostSources > 1) this.#order.add(lines);
      else this.#write(lines);
      // The process then counts what it cannot send.
      if (this.#output.writableNeedDrain) source.pause();
    });
    source.on('error', () => {});
    source.on('close', () => {
      this.#sources.delete(source);
      if (!this.#end) return;
      // It may have had more than one answer holds, so the page should soon ask again.
      if (source.complete && this.#endsAt < Infinity) setTimeout(() => this.#end?.(), GRACE / 2);
      this.#order.flush();
      this.#reader.note?.(`${pid} has left.`);
      this.#leave(path, true);
    });
  }

  /** Within one request of the page no process is asked twice, since its cursor would be out of date. */
  #leave(path: string, mayReturn: boolean): void {
    this.#sockets.set(path, mayReturn && this.#endsAt === Infinity ? 'lost' : 'done');
    this.#endIfDone();
  }

  #endIfDone(): void {
    if (performance.now() >= this.#endsAt && [...this.#sockets.values()].every((state) => state === 'done'))
      this.#end?.();
  }

  #write(lines: readonly string[]): void {
    if (!this.#end || this.#output.destroyed || lines.length === 0) return;
    this.#output.write(lines.map((line) => this.#reader.render(line, this.#mostSources)).join(''));
  }
}
