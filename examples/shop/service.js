import http from 'node:http';
import { getLogger } from 'millrace';
import { requestLogger } from 'millrace/bridges';

const log = getLogger('shop.orders');
const logRequest = requestLogger();

function order(request, response) {
  const item = request.url.slice('/orders/'.length);
  log.debug('looking up {}', item);
  if (item === 'anvil') {
    log.error('cannot ship {}', item, new Error('too heavy'));
    response.statusCode = 422;
  } else {
    log.info({ item }, 'order placed for {}', item);
  }
  response.end();
}

export const server = http.createServer((request, response) =>
  logRequest(request, response, () => order(request, response)),
);
