import Fastify from 'fastify';

export async function serve(contestant, logger, count) {
  const loggerInstance =
    contestant === 'millrace'
      ? (await import('../../../dist/esm/bridges.js')).fastifyLogger('shop.orders')
      : logger?.log;
  const app = Fastify({ loggerInstance });
  app.get('/orders/:id', async (request) => {
    request.log.info({ orderId: count(), user: 'ann.lee' }, 'order found');
    return { id: request.params.id };
  });
  await app.listen({ host: '127.0.0.1', port: 0 });
  return app.server;
}
