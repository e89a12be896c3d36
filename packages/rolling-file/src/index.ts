import { registerPackage } from '@millrace/core/internal';
import { appenderPlugins } from './appender.js';
import { cronPlugins } from './policies/cron.js';
import { compositePlugins } from './policies/policy.js';
import { sizePlugins } from './policies/size.js';
import { timePlugins } from './policies/time.js';
import { conditionPlugins } from './retention/conditions.js';
import { deletePlugins } from './retention/delete.js';
import { strategyPlugins } from './strategies/strategies.js';
import * as exported from './index.js';

const plugins = {
  ...appenderPlugins,
  ...compositePlugins,
  ...sizePlugins,
  ...timePlugins,
  ...cronPlugins,
  ...strategyPlugins,
  ...deletePlugins,
  ...conditionPlugins,
};
registerPackage(exported, plugins);

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {
    RollingRandomAccessFile: Plugins['RollingFile'];
  }
}

export { RollingFileAppender } from './appender.js';
export type { RolloverAction } from './jobs/actor.js';
export { CronTriggeringPolicy } from './policies/cron.js';
export { CompositeTriggeringPolicy, type TriggeringPolicy } from './policies/policy.js';
export { OnStartupTriggeringPolicy, SizeBasedTriggeringPolicy } from './policies/size.js';
export { TimeBasedTriggeringPolicy } from './policies/time.js';
export {
  IfAccumulatedFileCount,
  IfAccumulatedFileSize,
  IfAll,
  IfAny,
  IfFileName,
  IfLastModified,
  IfNot,
  type Candidate as PathCandidate,
  type PathCondition,
} from './retention/conditions.js';
export { DeleteAction } from './retention/delete.js';
export { DefaultRolloverStrategy, DirectWriteRolloverStrategy } from './strategies/strategies.js';
