// Random values of every kind, through every layout.
import { inspect } from 'node:util';
import { JsonLayout, JsonTemplateLayout, Rfc5424Layout } from 'millrace';
import { Configuration, Configurator, PatternLayout, PrettyLayout, ThreadContext } from '@millrace/core';
import { snapshot } from '@millrace/core/spi';
import { HAS_EARLIER_EVENTS } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RedactRewritePolicy } from './redact.js';

const LAYOUTS = [
  new PatternLayout({ pattern: '%m %X %K %fields %X{a} %ex' }),
  new PrettyLayout({ terminal: true, disableAnsi: true }),
  new JsonTemplateLayout(),
  new JsonTemplateLayout({ eventTemplateUri: 'classpath:PinoLayout.json' }),
  new JsonTemplateLayout({ eventTemplateUri: 'classpath:GelfLayout.json' }),
  new JsonLayout({ compact: true, properties: true, objectMessageAsJsonObject: true }),
  new Rfc5424Layout(),
];

class Plain {}

class Private {
  #shown;
  constructor(shown, rest) {
    Object.assign(this, rest).#shown = shown;
  }
  toJSON() {
    return this.#shown;
  }
}

class Inspected {
  #text;
  constructor(text, rest) {
    Object.assign(this, rest).#text = text;
  }
  [inspect.custom]() {
    return this.#text();
  }
}

/** Each makes an object of two records of members. */
const KINDS = {
  plain: (a) => a,
  instance: (a) => Object.assign(new Plain(), a),
  bare: (a) => Object.assign(Object.create(null), a),
  array: (a, b) => [a, b],
  'array with properties': (a, b) => Object.assign([b], a),
  map: (a) => new Map(Object.entries(a)),
  set: (a, b) => new Set([a, b]),
  cycle: (a) => Object.assign(a, { self: { a } }),
  shared: (a) => ({ a, b: a }),
  symbols: (a) => Object.fromEntries(Object.entries(a).map(([key, value]) => [Symbol(key), value])),
  getters: (a, b) =>
    Object.keys(a).reduce((all, key) => Object.defineProperty(all, key, { get: () => a[key], enumerable: true }), b),
  unlisted: (a, b) => Object.defineProperty(a, 'unlisted', { value: b }),
  proxy: (a) => new Proxy(a, {}),
  'proxied map': (a) => new Proxy(new Map(Object.entries(a)), { get: bound }),
  'toJSON of a proxy': (a, b) => new Proxy(b, { get: (_, key) => (key === 'toJSON' ? () => a : b[key]) }),
  'toJSON of an array': (a, b) => Object.defineProperty([b], 'toJSON', { value: () => a }),
  function: (a) => Object.assign(function named() {}, a),
  toJSON: (a, b) => new Private(a, b),
  'own toJSON': (a, b) => ({ ...b, toJSON: () => a }),
  'toJSON to an array': (a, b) => new Private([a], b),
  'toJSON to text': (a, b) => new Private(JSON.stringify(strings(a)), b),
  'inspect to an object': (a, b) => new Inspected(() => a, b),
  'inspect to text': (a, b) => new Inspected(() => `<${inspect(strings(a))}>`, b),
  'inspect of its own values': (a) => new Inspected(() => Object.values(strings(a)).join('/'), strings(a)),
  error: (a, b) => Object.assign(new TypeError('boom', { cause: b }), a),
  aggregate: (a, b) => new AggregateError([a, Object.assign(new Error('one'), b)], 'all'),
  'error with toJSON': (a, b) => Object.assign(new Error('boom'), b, { toJSON: () => a }),
  headers: (a) => new Headers([...new Headers(strings(a))]),
  query: (a) => new URLSearchParams(strings(a)),
  url: (a) => new URL(`https://example.com/?${new URLSearchParams(strings(a))}`),
  request: (a, b) =>
    new Request('https://example.com/', { method: 'POST', headers: KINDS.headers(a), body: inspect(b) }),
  buffer: () => Buffer.from('bytes'),
  date: () => new Date(0),
};

const bound = (map, key) => (typeof map[key] === 'function' && key !== 'constructor' ? map[key].bind(map) : map[key]);
const strings = (record) => Object.fromEntries(Object.entries(record).filter(([, value]) => typeof value === 'string'));

const { plan } = fc.letrec((tie) => ({
  members: fc.dictionary(
    fc.constantFrom('a', 'b', 'password', 'PassWord', 'err', 'headers'),
    fc.oneof({ depthSize: 'xsmall', maxDepth: 4 }, fc.constant(undefined), tie('plan')),
    { maxKeys: 3, noNullPrototype: true },
  ),
  plan: fc.tuple(fc.constantFrom(...Object.keys(KINDS)), tie('members'), tie('members')),
}));

/** The value of a plan. Each string in it is different, and says whether it lies under a secret key. */
function build(root) {
  let count = 0;
  const made = [];
  const record = (members, isSecret) => {
    const pairs = Object.entries(members).map(([key, inner]) => [key, value(inner, isSecret || /^pass/i.test(key))]);
    return made[made.push(Object.fromEntries(pairs)) - 1];
  };
  const value = (inner, isSecret) => {
    if (!inner) return `${isSecret ? 'secret' : 'open'}${++count}x`;
    const object = KINDS[inner[0]](record(inner[1], isSecret), record(inner[2], isSecret));
    return made[made.push(object) - 1];
  };
  return { value: value(root, false), made };
}

const CALLS = {
  field: (log, a) => log.info({ a }, 'm'),
  fields: (log, a) => log.info(a, 'm'),
  alone: (log, a) => log.info(a),
  err: (log, err) => log.info({ err }),
  argument: (log, a) => log.info('is {}', a),
  spare: (log, a) => log.info('m', a),
  lazy: (log, a) => log.info(() => a),
  bound: (log, a) => log.child({ a }).info('m'),
  child: (log, a) => log.child(a).info('m'),
  context: (log, a) => ThreadContext.run({ a }, () => log.info('m')),
};

function check(holds) {
  let seen;
  const configuration = new Configuration();
  configuration.getRootLogger().addAppender({ name: 'A', append: (event) => void (seen = event) });
  const log = Configurator.initialize(configuration).getLogger('shop');
  const property = fc.property(plan, fc.constantFrom(...Object.keys(CALLS)), (root, call) => {
    const { value, made } = build(root);
    CALLS[call](log, value);
    holds(seen, made);
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 15), numRuns: Number(process.env.RUNS ?? 1000) });
}

const texts = (event) => LAYOUTS.map((layout) => layout.format(event));
const found = (text, kind) => [...new Set(text.match(new RegExp(`${kind}\\d+x`, 'g')))].sort();

test.each([{ keys: 'password' }, { regex: 'secret\\d+x' }])(
  'with %o no secret appears, and every other value appears just where it did',
  (options) => {
    const policy = new RedactRewritePolicy(options);
    let hidden = 0;
    check((event) => {
      const before = texts(event);
      const redacted = policy.rewrite(event);
      for (const after of [
        texts(redacted),
        texts(snapshot(redacted).event),
        texts(policy.rewrite(snapshot(event).event)),
      ]) {
        expect(after.map((text) => found(text, 'secret'))).toEqual(before.map(() => []));
        const [kept, shown] = [after, before].map((all) => all.map((text) => found(text, 'open')));
        // An earlier release's message shows all that an error refers to, and a copy has less.
        expect(shown).toEqual(HAS_EARLIER_EVENTS ? kept.map((values) => expect.arrayContaining(values)) : kept);
      }
      expect(texts(event)).toEqual(before);
      if (found(before.join(), 'secret').length > 0) hidden++;
    });
    expect(hidden).toBeGreaterThan(100);
  },
);

test('a snapshot shows what the event did, whatever happens to its values', () => {
  check((event, made) => {
    fc.pre(!made.some((object) => typeof object === 'function'));
    const before = texts(event);
    const copy = snapshot(event).event;
    for (const object of made) {
      for (const key of Reflect.ownKeys(object)) if (key !== 'length') Reflect.set(object, key, 'changed');
      for (const change of ['clear', 'fill', 'setTime']) object[change]?.(1);
      object.append?.('more', 'changed');
      if (object instanceof URL) object.hash = 'changed';
    }
    expect(texts(copy)).toEqual(before);
  });
});
