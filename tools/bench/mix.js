// A seeded mix of log calls. Each kind has hundreds of call sites, written out as source, so that V8 meets as many
// shapes and messages as it does in a large application, and no cache of one sample pays.

const SITES = 300;
const WORDS =
  `order user cart price total status item account region token queue retry shard batch invoice payment session
  device country amount count reason source target method route cache worker job tenant plan limit`.split(/\s+/);
const ABROAD = ['订单已创建', 'Санкт-Петербург', 'crème brûlée', 'Αθήνα', '配送中 🚚', 'São Paulo', 'مرحبا'];

/** The same numbers from 0 to 1 for the same seed. */
function seeded(seed) {
  let state = seed;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

const random = seeded(20_270_102);
const between = (least, most) => least + Math.floor(random() * (most - least + 1));
const pick = (choices) => choices[between(0, choices.length - 1)];
const several = (least, most, make) => Array.from(Array(between(least, most)).keys(), () => make());
const words = (least, most) => several(least, most, () => pick(WORDS)).join(' ');
const hex = (length) => several(length, length, () => between(0, 15).toString(16)).join('');
const keys = (least, most) => [
  ...new Set(several(least, most, () => pick(WORDS) + pick(['', '', 'Id', 'Name', 'Count', 'Ms']))),
];

/** What a call site takes its values from, a different one at each call. */
const POOLS = {
  texts: () => words(1, 3),
  ids: () => `${hex(8)}-${hex(4)}-${hex(4)}-${hex(4)}-${hex(12)}`,
  prices: () => between(1, 99_999) / 100,
  floats: () => random() * 1000,
  dates: () => new Date(1.8e12 + between(0, 1e10)),
  vectors: () => several(50, 50, () => random() * 2 - 1),
  numbers: () => several(2, 12, () => between(0, 99_999)),
  names: () => several(2, 8, () => pick(WORDS)),
  payloads: () => JSON.stringify(Object.fromEntries(keys(4, 16).map((key) => [key, pick([words(1, 3), 42, true])]))),
  pages: () => several(3, 20, () => words(4, 12)).join(pick(['\n', '\n\t', '. '])),
  abroad: () => several(1, 4, () => pick(ABROAD)).join(' '),
  tallies() {
    const id = pick([() => `u_${hex(10)}`, () => between(1000, 9e6), POOLS.ids]);
    return Object.fromEntries(several(3, 10, () => [id(), between(0, 500)]));
  },
};
const POOL_SIZE = 4096;

// Each of these gives the source of an expression, in which `i` counts the calls.
const from = (pool) => `${pool}[(i + ${between(0, POOL_SIZE)}) % ${POOL_SIZE}]`;
const scalar = () =>
  pick([() => 'i', () => 'i % 500', () => 'i % 2 === 0', () => from(pick(['texts', 'texts', 'ids', 'prices']))])();
const record = (least, most, value = scalar) => `{ ${keys(least, most).map((key) => `${key}: ${value()}`)} }`;
const recordWith = (value) =>
  `{ ${keys(0, 3)
    .map((key) => `${key}: ${scalar()}, `)
    .join('')}${pick(WORDS)}s: ${value} }`;
const tree = (depth) => record(2, 5, () => (depth > 0 && random() < 0.4 ? tree(depth - 1) : scalar()));
const list = () => from(pick(['numbers', 'names']));
const message = () => `'${words(2, 6)}'`;
const error = () => `new ${pick(['Error', 'TypeError', 'RangeError'])}(\`${words(2, 5)} \${i}\`)`;

/** For each kind, its title and the source of one call. `mark` stands for an argument in the logger's own way. */
export const KINDS = {
  fields: ['Flat fields', () => `log.info(${record(2, 8)}, ${message()})`],
  alone: ['Fields and no message', () => `log.info(${record(2, 8)})`],
  message: ['A new message each time', () => `log.info(\`${words(1, 4)} \${i} ${words(1, 3)} \${${from('texts')}}\`)`],
  scalars: [
    'Strings and numbers as arguments',
    (mark) => `log.info('${words(1, 4)} ${mark.number} ${words(1, 2)} ${mark.text}', i, ${from('texts')})`,
  ],
  object: ['An object as an argument', (mark) => `log.info('${words(1, 4)} ${mark.object}', ${tree(1)})`],
  array: [
    'An array as an argument, or in one',
    (mark) => `log.info('${words(1, 4)} ${mark.object}', ${random() < 0.5 ? list() : recordWith(list())})`,
  ],
  nested: ['Nested fields', () => `log.info(${recordWith(tree(3))}, ${message()})`],
  rows: [
    'A list of rows in a field',
    () => `log.info(${recordWith(`[${Array(between(3, 12)).fill(record(3, 6))}]`)}, ${message()})`,
  ],
  floats: ['50 floats in a field', () => `log.info(${recordWith(from('vectors'))}, ${message()})`],
  timings: ['Floats as fields', () => `log.info(${record(2, 6, () => from('floats'))}, ${message()})`],
  dates: ['Dates', () => `log.info(${record(2, 5, () => (random() < 0.6 ? from('dates') : scalar()))}, ${message()})`],
  ids: [
    'Ids as keys',
    () => `log.info(${random() < 0.5 ? from('tallies') : recordWith(from('tallies'))}, ${message()})`,
  ],
  quoted: ['JSON inside a string', () => `log.info(${recordWith(from('payloads'))}, ${message()})`],
  long: ['Long texts of many lines', () => `log.info(${recordWith(from('pages'))}, ${message()})`],
  abroad: ['Other scripts, and emoji', () => `log.info(${record(2, 5, () => from('abroad'))}, ${from('abroad')})`],
  instances: [
    'Instances of classes',
    (_, declare) => {
      const name = declare(`class { constructor(i) { ${keys(3, 8).map((key) => `this.${key} = ${scalar()}`)} } }`);
      return `log.info(${recordWith(`new ${name}(i)`)}, ${message()})`;
    },
  ],
  errors: [
    'A new Error each time',
    () => `log.error(${random() < 0.5 ? error() : `{ err: ${error()}, orderId: i }`}, ${message()})`,
  ],
  children: ['A new child each time', () => `log.child(${record(1, 4)}).info(${record(1, 4)}, ${message()})`],
};

/** A function that makes the call numbered `i`, of one kind. It goes to the sites in an order that no cache foresees. */
export function callsOf(kind, log, mark) {
  const constants = [];
  const declare = (source) => `Made${constants.push(`const Made${constants.length + 1} = ${source};`)}`;
  const sites = several(SITES, SITES, () => `(i) => ${KINDS[kind][1](mark, declare)}`);
  const source = `${constants.join('\n')} return [${sites.join(',\n')}];`;
  const pools = Object.entries(POOLS).map(([name, make]) =>
    source.includes(`${name}[`) ? several(POOL_SIZE, POOL_SIZE, make) : [],
  );
  const calls = new Function('log', ...Object.keys(POOLS), source)(log, ...pools);
  const order = several(10_007, 10_007, () => pick(calls));
  return (i) => order[i % order.length](i);
}
