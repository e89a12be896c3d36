import type { LogEvent } from '@millrace/api';
import { paths } from '#host';
import { sharedState } from '../copies/shared.js';
import { reentrancy } from '../runtime/reentrancy.js';

/** Where a log call was made. */
export type SourceLocation = NonNullable<LogEvent['location']>;

/** A function that is on the stack while an event is being logged. */
export type LogMethodRef = (...args: never[]) => unknown;

/** The bridge that the present log call came through, and how many events were under way as it did. */
const bridge = sharedState('bridge call', () => ({}));

/** What stands between a bridge and its caller: the host's own console, or Nest's Logger. */
const GO_BETWEEN = /^.*(?:[ (]node:|[\\/]@nestjs[\\/]common[\\/]).*$/gm;

/** Runs `work`, whose log call is said to come from wherever `method` was called. */
export function asCallerOf(method: LogMethodRef, work: () => void): void {
  const { method: outerMethod, events: outerEvents } = bridge;
  bridge.method = method;
  bridge.events = reentrancy.events;
  try {
    // webpack's minifier would put a plain call's function in this place, and mix up their variables.
    Reflect.apply(work, undefined, []);
  } finally {
    bridge.method = outerMethod;
    bridge.events = outerEvents;
  }
}

/** Where `method` was called from, if it is still running. */
export function callerOf(method: LogMethodRef): SourceLocation | undefined {
  const through = bridge.events === reentrancy.events - 1 ? bridge.method : undefined;
  const holder: { stack?: unknown } = {};
  const limit = Error.stackTraceLimit;
  // Reflect.set, unlike assignment, survives --frozen-intrinsics.
  Reflect.set(Error, 'stackTraceLimit', through ? 8 : 1);
  // Older browsers lack it, and then there is no location.
  Error.captureStackTrace?.(holder, through ?? method);
  Reflect.set(Error, 'stackTraceLimit', limit);
  // The text, unlike V8's call sites, has been through source maps.
  const stack = String(holder.stack);
  return (through && firstFrame(stack.replace(GO_BETWEEN, ''))) ?? firstFrame(stack);
}

/** A folder may have brackets in its name, so a frame names its function only if it ends in one. */
const FRAMES = [
  /^ +at (?:async |new )?(.+?)(?: \[as .+?\])? \((.+?):(\d+):\d+\)$/,
  /^ +at (?:async )?()(.+?):(\d+):\d+$/,
  // Firefox and Safari
  /^([^@\s]*|global code|module code)@(\S+?):(\d+):\d+$/,
];

/** The first frame of a stack trace. */
export function firstFrame(stack: string): SourceLocation | undefined {
  for (const line of stack.split('\n')) {
    for (const form of FRAMES) {
      const frame = form.exec(line);
      if (frame) return locationOf(frame[1] || '<anonymous>', frame[2]!, frame[3]!);
    }
  }
  return undefined;
}

function locationOf(callee: string, file: string, line: string): SourceLocation {
  const fileName = paths.nameOf(file.startsWith('file:///') ? paths.fromUrl(file) : file);
  const dot = callee.lastIndexOf('.');
  const owner = callee.slice(0, Math.max(dot, 0));
  return {
    className: owner && owner !== 'Object' ? owner : fileName.replace(/(?!^)\.[^.]*$/, ''),
    methodName: callee.slice(dot + 1),
    fileName,
    lineNumber: Number(line),
  };
}
