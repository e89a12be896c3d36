import { Level, LoggerConfig, type LoggerContext } from '@millrace/core';
import { elapsed, realTimers, status } from '@millrace/core/spi';
import type { Override } from '../protocol/documents.js';
import { listedName } from '../protocol/names.js';
import { HttpError } from '../protocol/subject.js';

const MAX_LOGGERS = 1000;

interface Setting {
  readonly level: Level | null;
  readonly undo: () => void;
  readonly endsAt?: number;
}

/** A level for a while lies on top of one that lasts, which comes back after it. */
interface Settings {
  lasting?: Setting | undefined;
  timed?: Setting | undefined;
}

/** The levels that were set from outside. Each is a customization, and so outlasts reloads. */
export class Overrides {
  readonly #context: LoggerContext;
  readonly #byLogger = new Map<string, Settings>();

  constructor(context: LoggerContext) {
    this.#context = context;
  }

  /** Also those whose level has been taken back. */
  get names(): string[] {
    return [...this.#byLogger.keys()];
  }

  list(): Override[] {
    return [...this.#byLogger].flatMap(([name, { lasting, timed }]) => {
      const setting = timed ?? lasting;
      const remaining = timed && Math.max(Math.round(timed.endsAt! - elapsed()), 0);
      return setting ? { logger: listedName(name), level: setting.level?.name ?? null, remaining } : [];
    });
  }

  /** With `null`, the logger inherits. */
  set(name: string, level: Level | null, duration: number | undefined, by: string): void {
    const settings = this.#settingsOf(name);
    const what = level ? `set to ${level.name}` : 'cleared';
    this.#logged(name, `was ${what}${duration ? ` for ${duration / 1000} s` : ''} by ${by}`, () => {
      this.#takeBack(settings, duration ? ['timed'] : ['timed', 'lasting']);
      const nearest = this.#context.getConfiguration().getLoggerConfig(name);
      const inherits = nearest.name !== name || !nearest.getExplicitLevel();
      if (!level && inherits) return;
      const undo = setLevel(this.#context, name, level);
      if (!duration) return void (settings.lasting = { level, undo });
      const expire = (): void => this.#logged(name, 'has had its time', () => this.#takeBack(settings, ['timed']));
      const timer = realTimers.setTimeout(expire, duration).unref();
      settings.timed = { level, endsAt: elapsed() + duration, undo: () => (realTimers.clearTimeout(timer), undo()) };
    });
  }

  reset(name: string, by: string): void {
    const settings = this.#byLogger.get(name);
    if (settings?.timed ?? settings?.lasting)
      this.#logged(name, `was reset by ${by}`, () => this.#takeBack(settings, ['timed', 'lasting']));
  }

  #settingsOf(name: string): Settings {
    const all = this.#byLogger;
    if (!all.has(name) && all.size >= MAX_LOGGERS) {
      const idle = [...all].find(([, { lasting, timed }]) => !lasting && !timed);
      if (!idle) throw new HttpError(429, `${MAX_LOGGERS} levels have been set. Reset one first.`);
      all.delete(idle[0]);
    }
    if (!all.has(name)) all.set(name, {});
    return all.get(name)!;
  }

  #takeBack(settings: Settings, kinds: readonly (keyof Settings)[]): void {
    for (const kind of kinds) {
      settings[kind]?.undo();
      settings[kind] = undefined;
    }
  }

  #logged(name: string, what: string, change: () => void): void {
    change();
    const now = this.#context.isStarted()
      ? this.#context.getConfiguration().getLoggerConfig(name).getLevel().name
      : 'OFF';
    logChange(this.#context, `The level of ${listedName(name)} ${what}, and is now ${now}.`);
  }
}

/** Returns what takes it back. */
function setLevel(context: LoggerContext, name: string, level: Level | null): () => void {
  return context.customize((configuration) => {
    const nearest = configuration.getLoggerConfig(name);
    if (nearest.name === name) nearest.setLevel(level);
    else configuration.addLogger(name, new LoggerConfig({ name, level: level ?? undefined }));
  });
}

/** No level can hide a change, least of all the one that has just been set. */
export function logChange(context: LoggerContext, message: string): void {
  if (!context.isStarted()) return status.warn(message);
  const log = context.getLogger('millrace.control');
  const undo = log.getLevel().intLevel < Level.WARN.intLevel ? setLevel(context, log.name, Level.WARN) : undefined;
  log.warn('{}', message);
  undo?.();
}
