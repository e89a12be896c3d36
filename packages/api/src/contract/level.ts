/** How severe an event is. As in Log4j, a lower `intLevel` is more severe. */
export interface Level {
  /** In upper case, such as `WARN`. */
  readonly name: string;
  readonly intLevel: number;
  toString(): string;
  toJSON(): string;
}

type StandardName = 'OFF' | 'FATAL' | 'ERROR' | 'WARN' | 'INFO' | 'DEBUG' | 'TRACE' | 'ALL';

/** A level, or its name in any letter case. */
export type LevelLike = Level | StandardName | Lowercase<StandardName> | (string & {});
