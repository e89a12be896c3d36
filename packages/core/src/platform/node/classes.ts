// An application may hold one copy's class and another copy's object, since plugins and the context are shared.
import { AppenderRef } from '../../appenders/appender-ref.js';
import { AsyncAppender } from '../../appenders/async.js';
import { ForwardingAppender } from '../../appenders/forwarding.js';
import { NullAppender } from '../../appenders/null.js';
import { Configuration } from '../../configuration/configuration.js';
import { ConfigurationSource } from '../../configuration/reading/source.js';
import { LoggerConfig } from '../../configuration/running/logger-config.js';
import { ConfigurationFactory } from '../../context/factory.js';
import { LoggerContext } from '../../context/logger-context.js';
import { brandClasses } from '../../copies/brand.js';
import { Level } from '../../event/level.js';
import { MarkerFilter, RegexFilter, StringMatchFilter } from '../../filters/content-filters.js';
import { DynamicThresholdFilter, ThreadContextMapFilter } from '../../filters/context-filters.js';
import { LevelMatchFilter, LevelRangeFilter, ThresholdFilter } from '../../filters/level-filters.js';
import { BurstFilter, TimeFilter } from '../../filters/time-filters.js';
import { PatternLayout } from '../../pattern/pattern-layout.js';
import { PrettyLayout } from '../../pretty/pretty-layout.js';
import { ConsoleAppender } from './appenders/console.js';
import { LogFileAppender } from './appenders/file-base.js';
import { FileAppender } from './appenders/file.js';

brandClasses({ Configuration, ConfigurationFactory, ConfigurationSource, Level, LoggerConfig, LoggerContext });
brandClasses({ AsyncAppender, ConsoleAppender, FileAppender, NullAppender, PatternLayout, PrettyLayout });
brandClasses({ AppenderRef, ForwardingAppender, LogFileAppender });
brandClasses({ BurstFilter, DynamicThresholdFilter, LevelMatchFilter, LevelRangeFilter, MarkerFilter, RegexFilter });
brandClasses({ StringMatchFilter, ThreadContextMapFilter, ThresholdFilter, TimeFilter });
