import { levelOfValue, readRecord, Relay } from '@millrace/bridges/internal';
import { hasMethods, type Hook } from './packages.js';
import { writeAndRelay } from './passing.js';

type LogRecord = Record<string, unknown>;

interface Logger {
  readonly fields: LogRecord;
  /** The least severe level that any of its streams takes. */
  readonly _level: number;
  /** With `isOnlyText`, it returns the record's line and writes nothing. */
  _emit(this: Logger, record: LogRecord, isOnlyText?: boolean): unknown;
}

type LogMethod = (this: Logger | undefined, ...args: unknown[]) => unknown;

/** For bunyan 1 and 2. */
export const hookBunyan: Hook = ({ exports }) => {
  const { prototype, levelFromName } = exports as { prototype: Logger; levelFromName?: Record<string, number> };
  if (!levelFromName || !hasMethods(prototype, '_emit', ...Object.keys(levelFromName))) return false;
  const { _emit: emit } = prototype;
  const relay = new Relay('bunyan');

  /** A field of the call that is called `name` has taken the logger's place in the record. */
  function take({ fields: { name } }: Logger, record: LogRecord): void {
    relay.log(readRecord(record, { name: String(name) }));
  }

  prototype._emit = function (record, isOnlyText) {
    if (isOnlyText) return emit.call(this, record, isOnlyText);
    let line: unknown;
    writeAndRelay(
      () => (line = emit.call(this, record)),
      () => take(this, record),
    );
    return line;
  };

  const methods = prototype as unknown as Record<string, LogMethod>;
  for (const [label, rank] of Object.entries(levelFromName)) {
    const [method, level] = [methods[label]!, levelOfValue(rank)!];
    methods[label] = function (...args) {
      if (!(this && this._level > rank && relay.opens(String(this.fields.name), level)))
        return method.apply(this, args);
      // The same logger with no level and no streams.
      const open = { _level: { value: 0 }, _emit: { value: (record: LogRecord) => take(this, record) } };
      return method.apply(Object.create(this, open) as Logger, args);
    };
  }
  return true;
};
