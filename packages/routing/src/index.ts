import { registerPackage } from '@millrace/core/internal';
import { failoverPlugins } from './failover.js';
import { fingersCrossedPlugins } from './fingers-crossed/appender.js';
import { policyPlugins } from './rewrite/policies.js';
import { redactPlugins } from './rewrite/redact.js';
import { rewritePlugins } from './rewrite/rewrite.js';
import { serializerPlugins } from './rewrite/serializers.js';
import { routePlugins } from './routes.js';
import { routingPlugins } from './routing.js';
import { throttlePlugins } from './throttle.js';
import * as exported from './index.js';

const plugins = {
  ...routingPlugins,
  ...routePlugins,
  ...failoverPlugins,
  ...fingersCrossedPlugins,
  ...rewritePlugins,
  ...policyPlugins,
  ...redactPlugins,
  ...serializerPlugins,
  ...throttlePlugins,
};
registerPackage(exported, plugins);

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { FailoverAppender } from './failover.js';
export { FingersCrossedAppender } from './fingers-crossed/appender.js';
export { RedactRewritePolicy } from './rewrite/redact.js';
export { RewriteAppender, type RewritePolicy } from './rewrite/rewrite.js';
export { SerializerRewritePolicy } from './rewrite/serializers.js';
export { IdlePurgePolicy, RoutingAppender } from './routing.js';
export { ThrottleFilter } from './throttle.js';
