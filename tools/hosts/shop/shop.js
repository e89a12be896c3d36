// A cluster that logs as a busy shop would, for the picture of the page.
import cluster from 'node:cluster';
import { getLogger, ThreadContext } from '../../../dist/esm/index.js';

const [http, orders, payments, stock, db, cache, audit] = [
  'http',
  'shop.orders',
  'shop.payments',
  'shop.stock',
  'db.pg',
  'cache',
  'audit',
].map((name) => getLogger(name));
const pick = (...items) => items[Math.floor(Math.random() * items.length)];
const upTo = (most) => Math.ceil(Math.random() * most);

function serve(trouble) {
  const [orderId, item] = [48_000 + upTo(999), pick('tea', 'honey', 'bread', 'jam')];
  cache.debug('miss {}', item);
  db.debug({ durationMs: upTo(400) / 100, rows: 1 }, 'SELECT * FROM stock WHERE item = $1');
  if (Math.random() < 0.6) return http.info({ status: 200, durationMs: upTo(20) }, 'GET /items/{}', item);
  if (Math.random() < 0.15) stock.warn({ item, left: upTo(4) }, 'running low');
  if (Math.random() < trouble) {
    payments.error({ orderId, card: '4111111111111111' }, 'charge failed', new Error('gateway timed out'));
    return http.warn({ status: 502, durationMs: 2000 + upTo(40) }, 'POST /orders');
  }
  orders.info({ orderId, total: upTo(6000) / 100 }, 'order placed');
  if (Math.random() < 0.1) audit.info({ orderId }, 'coupon redeemed');
  http.info({ status: 201, durationMs: 20 + upTo(60) }, 'POST /orders');
}

if (cluster.isPrimary) {
  for (let count = 0; count < 4; count++) cluster.fork();
} else {
  setInterval(() => {
    const seconds = process.uptime();
    if (Math.random() > 0.55 + 0.2 * Math.sin(seconds / 7) + 0.1 * Math.sin(seconds / 2)) return;
    ThreadContext.run({ requestId: Math.random().toString(16).slice(2, 8) }, () => serve(seconds > 50 ? 0.35 : 0.02));
  }, 5);
}
