import { applicationFolders, path } from '@millrace/core/internal';
import { errorCode, isError, messageOf } from '@millrace/core/spi';
import load from '../load-clients.cjs';
import type { Client } from '../producer.js';
import { confluentClient } from './confluent.js';
import { inTurn } from './in-turn.js';
import { kafkajsClient } from './kafkajs.js';
import type { ClientSettings } from './properties.js';

const nodeModule = process.getBuiltinModule('node:module');

/** The first that loads is used. */
const CLIENTS = { '@confluentinc/kafka-javascript': confluentClient, kafkajs: kafkajsClient };

type Name = keyof typeof CLIENTS;

/** The client that the application has installed. Throws if there is none. */
export function installedClient(settings: ClientSettings): Client {
  let broken = '';
  for (const name of Object.keys(CLIENTS) as Name[]) {
    const library = libraryOf(name);
    if (!isError(library))
      return inTurn(CLIENTS[name](library as never, settings), settings.properties['bootstrap.servers']!);
    if (!isMissing(library, name))
      broken += ` ${name} is there, but failed to load: ${messageOf(library).split('\n')[0]}`;
  }
  throw new Error(`It needs a Kafka client. Install the package ${Object.keys(CLIENTS).join(' or ')}.${broken}`);
}

/** When Millrace is linked, and not installed, only the application's own folder has its peers. */
function libraryOf(name: Name): unknown {
  let library = load[name]();
  for (const folder of applicationFolders()) {
    if (!isError(library) || !isMissing(library, name)) break;
    try {
      library = nodeModule.createRequire(path.resolve(folder, 'package.json'))(name);
    } catch (error) {
      library = error;
    }
  }
  return library;
}

function isMissing(error: Error, name: Name): boolean {
  return errorCode(error) === 'MODULE_NOT_FOUND' && error.message.split('\n', 1)[0]!.includes(name);
}
