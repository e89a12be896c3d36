// An application may log with its stack nearly full, as a runaway recursion does. Then any call may throw, even the one
// that would report that. So a flag is put back in a `finally`, and work that must not be left half done looks first.

/** 96 KB as arguments. V8 wants 40 KB just to compile a function. */
let filler: readonly undefined[] | undefined;

function nothing(): void {}

/** Throws a RangeError unless there is room on the stack for work on files or a configuration. It takes some microseconds. */
export function needStack(): void {
  Reflect.apply(nothing, undefined, (filler ??= Array.from({ length: 12_288 })));
}

export function hasStack(): boolean {
  try {
    needStack();
    return true;
  } catch {
    return false;
  }
}
