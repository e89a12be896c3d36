import type { IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import type { Address } from '../socket/folder.js';
import { bodyOf, open } from './client.js';
import { attempt, type Answer, type Fleet } from './fleet.js';

/** Lines gather for this many milliseconds, and are then put in the order of their times. */
const WINDOW = 50;
const SCAN_PERIOD = 500;
/** How many scans may find no process before the tail ends. A restart takes a moment. */
const MAX_EMPTY_SCANS = 6;

/** Where merged tails go. */
export interface Reader {
  /** Called once, when the first processes have taken the query. */
  begin(): Writable;
  /** What to write for a line of JSON. */
  render(line: string, processes: number): string;
  /** Hears that a process has come, gone or failed. */
  note?(text: string): void;
}

/** Tails all of a fleet, and those that join it, until its output closes or no process is left. */
export async function mergeTails(fleet: Fleet, query: URLSearchParams, reader: Reader): Promise<void> {
  const connect = (address: Address): Promise<Answer<IncomingMessage>[]> =>
    attempt(address, async () => {
      const response = await open(address, { path: `/tail?${query}` });
      return response.statusCode === 200 ? response : bodyOf<never>(response);
    });
  // One that is slow to answer must not hold up the others.
  const first = new Map(fleet.addresses().map((address) => [address.path, connect(address)]));
  const answers = [...first.values()];
  try {
    await Promise.any(answers.map(async (answer) => (await answer)[0]?.value ?? Promise.reject(new Error())));
  } catch {
    throw fleet.expect((await Promise.all(answers)).flat())[0]!.error!;
  }
  let output: Writable;
  try {
    output = reader.begin();
  } catch (error) {
    for (const answer of answers) void answer.then(([taken]) => taken?.value?.destroy());
    throw error;
  }
  await new Merge(output, reader).run(first, () => fleet.addresses(), connect);
}

class Merge {
  readonly #output: Writable;
  readonly #reader: Reader;
  readonly #sources = new Set<IncomingMessage>();
  /** The sockets that are connected or connecting, or have refused. */
  readonly #known = new Set<string>();
  #lines: string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #mostSources = 0;
  #isOver = false;

  constructor(output: Writable, reader: Reader) {
    this.#output = output;
    this.#reader = reader;
    output.on('drain', () => this.#sources.forEach((source) => source.resume()));
  }

  async run(
    first: ReadonlyMap<string, Promise<Answer<IncomingMessage>[]>>,
    scan: () => Address[],
    connect: (address: Address) => Promise<Answer<IncomingMessage>[]>,
  ): Promise<void> {
    for (const [path, answer] of first) void this.#join(path, answer, false);
    for (const event of ['close', 'error']) this.#output.once(event, () => this.#end());
    try {
      for (let empty = 0; !this.#isOver && empty < MAX_EMPTY_SCANS;) {
        await new Promise((wake) => setTimeout(wake, SCAN_PERIOD));
        const addresses = this.#isOver ? [] : scan();
        for (const address of addresses)
          if (!this.#known.has(address.path)) void this.#join(address.path, connect(address), true);
        empty = addresses.length + this.#sources.size > 0 ? 0 : empty + 1;
      }
      this.#flush();
    } finally {
      this.#end();
    }
  }

  async #join(path: string, answering: Promise<Answer<IncomingMessage>[]>, isNew: boolean): Promise<void> {
    this.#known.add(path);
    const [answer] = await answering;
    // One that was only busy is tried again.
    if (!answer || answer.error?.status === 504) this.#known.delete(path);
    if (!answer?.value) return void (answer && this.#reader.note?.(`${answer.pid}: ${answer.error!.message}`));
    const { pid, value: source } = answer;
    if (this.#isOver) return void source.destroy();
    this.#mostSources = Math.max(this.#mostSources, this.#sources.add(source).size);
    if (isNew) this.#reader.note?.(`${pid} has joined.`);
    let rest = '';
    source.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop()!;
      for (const line of lines) this.#lines.push(line);
      this.#timer ??= setTimeout(() => this.#flush(), WINDOW);
      // The process then counts what it cannot send.
      if (this.#output.writableNeedDrain) source.pause();
    });
    source.on('error', () => {});
    source.on('close', () => {
      this.#sources.delete(source);
      this.#known.delete(path);
      this.#flush();
      if (!this.#isOver) this.#reader.note?.(`${pid} has left.`);
    });
  }

  #flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const lines = this.#lines.splice(0);
    if (this.#isOver || lines.length === 0) return;
    if (this.#mostSources > 1) lines.sort((a, b) => (timeOf(a) < timeOf(b) ? -1 : Number(timeOf(a) > timeOf(b))));
    this.#output.write(lines.map((line) => this.#reader.render(line, this.#mostSources)).join(''));
  }

  #end(): void {
    this.#isOver = true;
    for (const source of this.#sources) source.destroy();
  }
}

/** Each line starts with its time. */
const timeOf = (line: string): string => line.slice(0, '{"time":"2000-01-01T00:00:00.000Z"'.length);
