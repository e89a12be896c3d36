/** A Node `Writable`, a web `WritableStream`, or anything with `write`. A promise from `write` is waited for. */
export type Stream =
  { write(line: string): unknown } | { getWriter(): { write(line: never): Promise<unknown>; releaseLock(): void } };

/** Any of those, as far as it is used. */
interface Sink {
  readonly writableLength?: number;
  write(line: string, done?: (error?: unknown) => void): unknown;
  getWriter?(): Sink;
  releaseLock?(): void;
  on?(name: 'error', listener: (error: unknown) => void): unknown;
  off?(name: 'error', listener: (error: unknown) => void): unknown;
}

interface Output {
  /** Never throws. */
  write(this: void, line: string): void;
  flush(this: void): Promise<void>;
  release(): void;
}

/** The characters that may wait for a slow stream, and the milliseconds that a flush waits for it: Millrace's defaults. */
const [MAX_WAITING, TIMEOUT] = [8 * 1024 * 1024, 5000];

/** A stream that is set twice, or for two libraries, has one output, which keeps its lines in order. */
const outputs = new WeakMap<Stream, { readonly output: Output; users: number }>();

/** Writes to a stream in order and in bounded memory. Whatever it cannot write, it counts and reports. */
export function openOutput(stream: Stream, name: string): Output {
  if (!outputs.has(stream)) outputs.set(stream, { output: outputTo(stream as Sink, name), users: 0 });
  const shared = outputs.get(stream)!;
  shared.users++;
  return {
    ...shared.output,
    release: () => void (--shared.users === 0 && outputs.delete(stream) && shared.output.release()),
  };
}

function outputTo(stream: Sink, name: string): Output {
  const sink = stream.getWriter?.() ?? stream;
  if (typeof sink.write !== 'function') throw new TypeError('setLogWriter takes a stream, or null.');
  const callsBack = typeof sink.writableLength === 'number';
  let [waiting, dropped, isWriting, hasFailed] = [0, 0, false, false];
  let last: Promise<unknown> | undefined;

  const report = (text: string): void => console.warn(`millrace WARN The log writer of "${name}" ${text}.`);

  function fail(error: unknown): void {
    const { code, message = error } = Object(error) as { code?: string; message?: string };
    // A reader that leaves is no error.
    if (!hasFailed && code !== 'EPIPE') report(`failed, and gets no more lines: ${String(message)}`);
    hasFailed = true;
  }

  function give(line: string): unknown {
    isWriting = true;
    try {
      if (!callsBack) return sink.write(line);
      return new Promise<void>((resolve, reject) => sink.write(line, (error) => (error ? reject(error) : resolve())));
    } catch (error) {
      return fail(error);
    } finally {
      isWriting = false;
    }
  }

  function reportDrops(): void {
    if (dropped > 0) report(`dropped ${dropped} lines`);
    dropped = 0;
  }

  sink.on?.('error', fail);
  return {
    write(line) {
      // A stream that logs as it writes would be fed for ever.
      if (hasFailed || isWriting) return;
      if (waiting > MAX_WAITING) return void (dropped++ === 0 && report('is too slow, so lines are dropped'));
      const written = waiting > 0 && !callsBack ? last!.then(() => hasFailed || give(line)) : give(line);
      if (typeof (written as Promise<unknown> | undefined)?.then !== 'function') return;
      waiting += line.length;
      last = Promise.resolve(written)
        .catch(fail)
        .then(() => (waiting -= line.length) === 0 && reportDrops());
    },
    async flush() {
      if (waiting === 0) return;
      let timer: ReturnType<typeof setTimeout> | undefined;
      const late = new Promise((resolve) => (timer = setTimeout(() => resolve(report('is stalled')), TIMEOUT)));
      await Promise.race([last, late]);
      clearTimeout(timer);
      reportDrops();
    },
    release() {
      // A stream that has failed may have its `error` event still to come.
      if (!hasFailed) sink.off?.('error', fail);
      sink.releaseLock?.();
    },
  };
}
