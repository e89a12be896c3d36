import { registerPackage } from '@millrace/core/internal';
import { kafkaPlugins } from './appender.js';
import * as exported from './index.js';

registerPackage(exported, kafkaPlugins);

type Plugins = typeof kafkaPlugins;

declare module '@millrace/core' {
  interface KnownPlugins extends Plugins {}
}

export { KafkaAppender } from './appender.js';
export type { KafkaProducer } from './producer.js';
