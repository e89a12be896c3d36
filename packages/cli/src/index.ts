import '@millrace/config-json';
import '@millrace/config-properties';
import '@millrace/config-xml';
import '@millrace/config-yaml';
import '@millrace/control';
import '@millrace/kafka';
import '@millrace/layout-json';
import '@millrace/network';
import '@millrace/rolling-file';
import '@millrace/routing';
import '@millrace/stream';

export { main } from './main.js';
