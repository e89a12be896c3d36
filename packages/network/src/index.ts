import { registerPackage } from '@millrace/core/internal';
import { httpPlugins } from './http/appender.js';
import { socketOptionsPlugins } from './socket-options.js';
import { socketPlugins } from './socket.js';
import { syslogPlugins } from './syslog-appender.js';
import { bsdPlugins } from './syslog/bsd-layout.js';
import { rfc5424Plugins } from './syslog/rfc5424-layout.js';
import { sslPlugins } from './tls/ssl.js';
import * as exported from './index.js';

const plugins = {
  ...socketPlugins,
  ...syslogPlugins,
  ...httpPlugins,
  ...rfc5424Plugins,
  ...bsdPlugins,
  ...sslPlugins,
  ...socketOptionsPlugins,
};
registerPackage(exported, plugins);

type Plugins = typeof plugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { HttpAppender } from './http/appender.js';
export { SocketAppender } from './socket.js';
export { SyslogAppender } from './syslog-appender.js';
export { SyslogLayout } from './syslog/bsd-layout.js';
export { Rfc5424Layout } from './syslog/rfc5424-layout.js';
