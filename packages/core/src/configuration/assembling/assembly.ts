import type { Appender, Filter, RewritePolicy } from '../../event/contract.js';
import type { Level } from '../../event/level.js';
import type { Lookups } from '../../lookups/lookups.js';
import type { ConfigNode } from '../../plugins/node.js';
import type { Problem } from '../../plugins/problem.js';
import { DEFAULT_TIMEOUT } from '../../runtime/timeouts.js';
import type { LoggerConfig } from '../running/logger-config.js';
import type { Service } from '../running/run.js';

/** The attributes of the root element. */
export interface Settings {
  readonly name: string | undefined;
  readonly status: Level | undefined;
  readonly monitorInterval: number;
  readonly shutdownTimeout: number;
}

export const DEFAULT_SETTINGS: Settings = {
  name: undefined,
  status: undefined,
  monitorInterval: 0,
  shutdownTimeout: DEFAULT_TIMEOUT,
};

/** What the root element comes to. */
export interface Contents {
  readonly settings: Settings;
  readonly filter: Filter | undefined;
  readonly policies: readonly RewritePolicy[];
  readonly appenders: readonly Appender[];
  readonly loggers: readonly LoggerConfig[];
  readonly services: readonly Service[];
  /** More files to watch. */
  readonly monitored: readonly string[];
}

/** What the nodes of a configuration come to, and what was lost on the way. */
export interface Assembled extends Partial<Contents> {
  /** Whether something that may hide secrets is wrong, so that some events go without their values. */
  readonly withholds?: boolean;
  /** Whether a root logger was among what is left out. */
  readonly lostRoot?: boolean;
  /** About how much of the heap the configuration takes. */
  readonly bytes?: number;
}

/** `assemble.ts` fills this in. It brings every plugin with it, which a page that only logs must not have to load. */
export const assembly: {
  assemble?(root: ConfigNode, lookups: Lookups, report: (problem: Problem) => void): Assembled;
  merge?(base: ConfigNode, later: ConfigNode): void;
} = {};
