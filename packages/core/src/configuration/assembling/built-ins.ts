import { referencePlugins } from '../../appenders/appender-ref.js';
import { asyncPlugins } from '../../appenders/async.js';
import { nullPlugins } from '../../appenders/null.js';
import { contentFilterPlugins } from '../../filters/content-filters.js';
import { contextFilterPlugins } from '../../filters/context-filters.js';
import { levelFilterPlugins } from '../../filters/level-filters.js';
import { timeFilterPlugins } from '../../filters/time-filters.js';
import { layoutPlugins } from '../../pattern/pattern-layout.js';
import { selectorPlugins } from '../../pattern/selectors.js';
import { pairPlugins } from '../../plugins/pairs.js';
import { prettyPlugins } from '../../pretty/pretty-layout.js';
import { arbiterPlugins } from './arbiters.js';
import { elementPlugins } from './elements.js';

/** The plugins of core that are the same on every platform, by name. */
export const builtIns = {
  ...elementPlugins,
  ...referencePlugins,
  ...pairPlugins,
  ...arbiterPlugins,
  ...asyncPlugins,
  ...nullPlugins,
  ...layoutPlugins,
  ...prettyPlugins,
  ...selectorPlugins,
  ...levelFilterPlugins,
  ...contentFilterPlugins,
  ...contextFilterPlugins,
  ...timeFilterPlugins,
};
