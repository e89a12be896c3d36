// What every contestant logs.

export const NAME = 'shop.orders';
export const USER = 'ann.lee';
export const BOUND = { service: 'checkout', region: 'eu-west-1' };
export const LEVELS = ['info', 'warn', 'error'];
export const NAMES = Array.from({ length: 50 }, (_, index) => `shop.module${index}`);
export const ERROR = new Error('charge failed', { cause: new Error('connection reset') });

export const fields = (i) => ({ orderId: i, user: USER, total: 19.99, paid: true });

export const nested = (i) => ({
  order: {
    id: i,
    user: { name: USER, roles: ['buyer', 'member'] },
    items: [
      { sku: 'A-1', count: 2 },
      { sku: 'B-7', count: 1 },
    ],
  },
});

export const payment = (i) => ({
  orderId: i,
  user: { name: USER, password: 'hunter2' },
  payment: { card: '4111111111111111', amount: 19.99 },
});

export const small = (i) => ({ id: i, user: USER, paid: true });

/** 1.3 KB, as a framework hands it over. */
export const BODY = JSON.parse(
  JSON.stringify({
    id: '0b9f6f5e-6c1d-4f0a-9d55-3c7e2f8a1b44',
    customer: { id: 48213, name: 'Ann Lee', email: 'ann.lee@example.com', member: true },
    address: { street: '12 Mill Lane', city: 'Cambridge', postcode: 'CB2 1RX', country: 'GB' },
    items: Array.from({ length: 8 }, (_, index) => ({
      sku: `TEA-${1000 + index}`,
      title: 'Loose leaf tea, 250 g tin',
      count: index + 1,
      price: 7.95,
      tags: ['drinks', 'gift'],
      inStock: true,
    })),
    note: 'Please leave the parcel with the neighbour at number 14 if nobody is at home.',
    coupon: null,
    createdAt: '2030-01-02T03:04:05.678Z',
  }),
);

export const abroad = (i) => ({ orderId: i, user: '李小龙', city: 'Санкт-Петербург', item: 'crème brûlée' });
export const ABROAD = '订单已创建';

/** Ends a stream, and resolves when it has written everything. */
export function ended(stream) {
  return new Promise((resolve) => stream.once('close', resolve).end());
}
