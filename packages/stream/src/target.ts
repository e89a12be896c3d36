// What `attach` takes, and what can be told of each kind by its shape.
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { isWinstonTransport } from './transports.js';

/** A web `WritableStream`, by shape. */
export interface WebStream {
  getWriter(): {
    readonly closed: Promise<unknown>;
    write(chunk: never): Promise<unknown>;
    close(): Promise<unknown>;
    releaseLock(): void;
  };
}

/** A Node `Writable`, a web `WritableStream`, or anything with `write`. A promise from `write` is waited for. */
export type Target<Chunk> = WebStream | { write(chunk: Chunk): unknown };

/** Streams that are each to be piped into the next. */
export type Pipeline = readonly (Target<never> | { readonly readable: object; readonly writable: WebStream })[];

/** Makes a stream or a pipeline, and is called again whenever that is lost. */
export type StreamMaker = () => Target<never> | Pipeline | PromiseLike<Target<never> | Pipeline>;

export type AnyTarget = Target<never> | Pipeline | StreamMaker;

export function isStream(target: unknown): target is Target<never> {
  const { write, getWriter } = Object(target) as { write?: unknown; getWriter?: unknown };
  return typeof (write ?? getWriter) === 'function';
}

export function isPipeline(target: unknown): target is Pipeline {
  return Array.isArray(target);
}

export function isMaker(target: unknown): target is StreamMaker {
  return typeof target === 'function' && !isStream(target);
}

/** Throws unless it is a stream or a pipeline. `what` names it. */
export function checkStream(target: unknown, what: string): void {
  if (!isPipeline(target)) {
    if (!isStream(target)) throw new TypeError(`${what} is no stream: it has no write method.`);
    return;
  }
  if (target.length === 0) throw new TypeError(`${what} is an empty pipeline.`);
  for (const [at, stage] of target.entries()) {
    const { writable, readable } = Object(stage) as { writable?: unknown; readable?: unknown };
    const part = `${what} is a pipeline whose part ${at + 1}`;
    if (!isStream(writable) && !(isStream(stage) && ('on' in stage || 'getWriter' in stage)))
      throw new TypeError(`${part} is no writable stream.`);
    if (at < target.length - 1 && readable === undefined)
      throw new TypeError(`${part} cannot be read, and is not the last.`);
  }
}

/** The stream that is written to. */
export function firstOf(target: Target<never> | Pipeline): object {
  return isPipeline(target) ? target[0]! : target;
}

/** Whether a stream takes objects rather than text. One built on readable-stream 3 says so only in its state. */
export function isObjectMode(stream: object): boolean {
  const { writableObjectMode, _writableState: state } = stream as Writable & {
    _writableState?: { objectMode?: boolean };
  };
  return (writableObjectMode ?? state?.objectMode) === true || isWinstonTransport(stream);
}

/** Whether it is one of zlib's streams. */
export function isCompressor(stream: object): stream is { flush(done: () => void): void } {
  return 'bytesWritten' in stream && '_transform' in stream && 'flush' in stream;
}

/** The stdin of a child process is one too, but cannot be read. */
export function isSocket(stream: object): stream is Socket {
  return 'connecting' in stream;
}
