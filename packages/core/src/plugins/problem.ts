import { brand } from '../copies/brand.js';

/** A place in a configuration file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Something wrong with a configuration, or worth knowing about it. */
export interface Problem {
  readonly severity: 'error' | 'warn' | 'info';
  readonly message: string;
  readonly position?: Position | undefined;
}

/** `file:line:column: message`. */
export function describeProblem({ position, message }: Problem): string {
  return position ? `${position.file}:${position.line}:${position.column}: ${message}` : message;
}

/** A configuration that cannot be used. Its message lists every problem. */
export class ConfigurationError extends Error {
  static {
    brand(this, 'ConfigurationError');
  }

  override readonly name: string = 'ConfigurationError';
  declare readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const lines = problems.map(describeProblem);
    super(lines.length === 1 ? lines[0] : [`${lines.length} problems in the configuration:`, ...lines].join('\n  '));
    // Not enumerable, or Node would print each problem twice.
    Object.defineProperty(this, 'problems', { value: problems });
  }
}

/** An element needs something that is not there. If that was left out for a mistake of its own, this is not reported. */
export class Lacking extends RangeError {
  static {
    brand(this, 'Lacking');
  }
}

/** A ConfigurationError with one problem. */
export function configurationError(message: string, position?: Position): ConfigurationError {
  return new ConfigurationError([{ severity: 'error', message, position }]);
}

/** The problems that a thrown value stands for. */
export function problemsOf(error: unknown, position?: Position): readonly Problem[] {
  const { problems, message } = Object(error) as Partial<ConfigurationError>;
  return Array.isArray(problems) ? problems : [{ severity: 'error', message: message ?? String(error), position }];
}
