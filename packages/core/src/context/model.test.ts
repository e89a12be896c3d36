// Random sequences of every change, reload and undo, against a model that replays a plain list of changes.
import fs from 'node:fs';
import { Configuration, Configurator, Level, LoggerConfig, LoggerContext, LogManager } from '@millrace/core';
import { recorder, scratch, takeStatus, xml } from '@millrace/test-support';
import fc from 'fast-check';
import { RedactRewritePolicy } from 'millrace';
import { expect, test, vi } from 'vitest';

const NAMES = ['', 'a', 'a.b', 'c'];
const LEVELS = ['DEBUG', 'INFO', 'ERROR'];
/** Two of the appenders have one name. The file has one of its own, called `f`. */
const APPENDERS = ['x', 'x', 'y', 'f'];
const VERDICTS = [
  (event) => (event.loggerName === 'a' ? 'ACCEPT' : 'NEUTRAL'),
  (event) => (event.loggerName.startsWith('a') ? 'DENY' : 'NEUTRAL'),
  (event) => (event.level.name === 'INFO' ? 'DENY' : 'NEUTRAL'),
];

const name = fc.constantFrom(...NAMES);
const level = fc.constantFrom(...LEVELS, null);
const appender = fc.nat(APPENDERS.length - 1);
const filter = fc.nat(VERDICTS.length - 1);
const kind = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true });
const edit = fc.oneof(
  kind('setLevel', { name, level }),
  kind('addLoggerAppender', { name, appender }),
  kind('addAppender', { appender }),
  kind('removeAppender', { appender }),
  kind('addLogger', { name, level, appender, additive: fc.boolean(), isKept: fc.boolean() }),
  kind('removeLogger', { name: fc.constantFrom(...NAMES.slice(1)) }),
  kind('addFilter', { filter }),
  kind('removeFilter', { filter }),
  kind('rootAppender', { appender, level }),
  kind('rootRemoveAppender', { appender }),
  kind('rootAddFilter', { filter }),
  kind('rootRemoveFilter', { filter }),
  kind('tap', { name, appender, level }),
);
const step = fc.record({
  context: fc.constantFrom(0, 0, 1),
  what: fc.oneof(
    { weight: 5, arbitrary: edit },
    { weight: 4, arbitrary: kind('customize', { edits: fc.array(edit, { maxLength: 4 }), throws: fc.nat(4) }) },
    { weight: 2, arbitrary: kind('undo', { which: fc.nat() }) },
    kind('untap', { which: fc.nat() }),
    kind('reload'),
    kind('switch', { canBeRemade: fc.boolean() }),
    kind('stop'),
  ),
});

/** An appender that notes whatever is done to it out of turn. */
function probe(world, id, name, isSlow = false) {
  const pause = () => (isSlow ? new Promise(setImmediate) : undefined);
  const demand = (isMet, what) => isMet || world.faults.push(`${id}: ${what}`);
  const self = {
    id,
    name,
    state: 'stopped',
    starts: 0,
    unflushed: 0,
    start() {
      demand(self.state === 'stopped', `started while ${self.state}`);
      self.state = 'running';
      self.starts++;
    },
    append(event) {
      demand(self.state === 'running', `got an event while ${self.state}`);
      self.unflushed++;
      world.got.push(`${event.message} to ${id}`);
    },
    flush() {
      self.unflushed = 0;
      return pause();
    },
    stop() {
      demand(self.state === 'running' && self.unflushed === 0, 'stopped twice, or before a flush');
      self.state = isSlow ? 'stopping' : 'stopped';
      return pause()?.then(() => void (self.state = 'stopped'));
    },
  };
  world.all.push(self);
  return self;
}

function file(world, side, canBeRemade) {
  return new (class extends Configuration {
    doConfigure() {
      const own = (side.file = probe(world, `file of ${side.index}`, 'f'));
      this.addAppender(own);
      this.getRootLogger().addAppender(own);
      this.addLogger('a', new LoggerConfig({ name: 'a', level: 'ERROR' }));
    }
    recreate() {
      return canBeRemade ? file(world, side, true) : this;
    }
  })();
}

/** Makes a change for real. `held` is a configuration that the caller got earlier, perhaps before a reload. */
function apply(world, side, change, held) {
  const { context } = side;
  const [appender, filter] = [world.appenders[change.appender], world.filters[change.filter]];
  const config = change.isKept === false ? context.getConfiguration() : held;
  const root = held.getRootLogger();
  const { name, level } = change;
  return {
    setLevel: () => Configurator.setLevel(context.getLogger(name), level),
    addLoggerAppender: () => config.addLoggerAppender(name, appender),
    addAppender: () => config.addAppender(appender),
    removeAppender: () => config.removeAppender(appender.name),
    addLogger() {
      // One that is kept is the same object after each reload, and is changed again each time.
      const logger =
        (change.isKept && side.kept.get(change)) || new LoggerConfig({ name, additivity: change.additive });
      side.kept.set(change, logger);
      config.addLogger(name, logger);
      logger.setLevel(level);
      logger.addAppender(appender);
    },
    removeLogger: () => config.removeLogger(name),
    addFilter: () => config.addFilter(filter),
    removeFilter: () => config.removeFilter(filter),
    rootAppender: () => root.addAppender(appender, level),
    rootRemoveAppender: () => root.removeAppender(appender.name),
    rootAddFilter: () => root.addFilter(filter),
    rootRemoveFilter: () => root.removeFilter(filter),
    tap: () => context.tap(appender, { logger: name, level: level ?? undefined }),
  }[change.type]();
}

/** The model: the file, and then each change that still counts, in the order in which they were made. */
function replay(world, side) {
  const blank = () => ({ level: null, additive: true, refs: new Map(), filters: [] });
  const state = { loggers: new Map(), appenders: new Map([['f', side.file]]), filters: [], taps: [] };
  const logger = (name) => state.loggers.get(name) ?? state.loggers.set(name, blank()).get(name);
  logger('').refs.set('f', { appender: side.file });
  logger('').isSet = true;
  Object.assign(logger('a'), { level: 'ERROR', isSet: true });
  for (const change of side.log.flatMap(({ edits }) => edits)) {
    const [appender, filter] = [world.appenders[change.appender], world.filters[change.filter]];
    const { type, name, level } = change;
    if (type === 'addLogger' || type === 'removeLogger') state.loggers.delete(name);
    if (type === 'addLogger') logger(name).additive = change.additive;
    if (type === 'addLogger' || type === 'setLevel') Object.assign(logger(name), { level, isSet: true });
    if (type === 'addLogger' || type === 'addLoggerAppender') logger(name).refs.set(appender.name, { appender });
    if (type === 'addAppender') state.appenders.set(appender.name, appender);
    if (type === 'removeAppender')
      for (const map of [state.appenders, ...[...state.loggers.values()].map(({ refs }) => refs)])
        map.delete(appender.name);
    if (type === 'rootAppender') logger('').refs.set(appender.name, { appender, level });
    if (type === 'rootRemoveAppender') logger('').refs.delete(appender.name);
    const filtered = type.startsWith('root') ? logger('') : state;
    if (/addFilter/i.test(type)) filtered.filters.push(filter);
    if (/removeFilter/i.test(type)) filtered.filters = filtered.filters.filter((other) => other !== filter);
    if (type === 'tap') state.taps.push({ name, appender, level });
  }
  return state;
}

function receivers({ loggers, filters, taps }, loggerName, levelName) {
  const event = { loggerName, level: Level.getLevel(levelName) };
  const reaches = (threshold) => LEVELS.indexOf(levelName) >= LEVELS.indexOf(threshold);
  const verdict = (list) => list.map((each) => each.filter(event)).find((result) => result !== 'NEUTRAL');
  const above = NAMES.filter((name) => name === '' || `${loggerName}.`.startsWith(`${name}.`)).reverse();
  // A logger that was configured only by its appenders goes with the last.
  const path = above.flatMap((name) => loggers.get(name) ?? []).filter(({ isSet, refs }) => isSet || refs.size > 0);
  if (verdict(filters) === 'DENY' || verdict(path[0].filters) === 'DENY') return [];
  const passes = verdict(filters) === 'ACCEPT' || reaches(path.find(({ level }) => level)?.level ?? 'INFO');
  const found = taps.filter((tap) => above.includes(tap.name) && (tap.level ? reaches(tap.level) : passes));
  for (const logger of passes ? path : []) {
    if (verdict(logger.filters) === 'DENY') break;
    found.push(...[...logger.refs.values()].filter(({ level }) => reaches(level)));
    if (!logger.additive) break;
  }
  return found.map(({ appender }) => appender.id);
}

/** Takes one step in both the product and the model. */
function take(world, side, what) {
  const { context } = side;
  const pick = (list) => list[what.which % list.length];
  const drop = (entry) => (side.log = side.log.filter((other) => other !== entry));
  const held = context.getConfiguration();
  if (what.type === 'customize') {
    const customizer = () => {
      for (const change of what.edits) apply(world, side, change, held);
      if (what.throws === 0) throw new Error('halfway');
    };
    if (what.throws === 0) expect(() => context.customize(customizer)).toThrow('halfway');
    else side.log.push({ edits: what.edits, undo: context.customize(customizer) });
  } else if (what.type === 'undo' || what.type === 'untap') {
    const entry = pick(side.log.filter((each) => each[what.type]));
    void entry?.[what.type]();
    drop(entry);
  } else if (['reload', 'switch', 'stop'].includes(what.type)) {
    if (what.type === 'stop') void context.stop();
    if (what.type === 'reload') context.reconfigure();
    else context.setConfiguration(file(world, side, what.canBeRemade));
    side.log = side.log.filter(({ undo, untap }) => undo || (untap && what.type !== 'stop'));
  } else {
    const result = apply(world, side, what, held);
    side.log.push({ edits: [what], untap: what.type === 'tap' && result });
  }
}

async function play(steps) {
  const world = { all: [], got: [], faults: [], filters: VERDICTS.map((filter) => ({ filter })) };
  world.appenders = APPENDERS.map((name, index) => probe(world, `#${index}`, name, index % 2 === 1));
  const contexts = [Configurator.initialize(new Configuration()), new LoggerContext()];
  const sides = contexts.map((context, index) => ({ context, index, log: [], kept: new Map() }));
  for (const side of sides) side.context.setConfiguration(file(world, side, true));
  let before = new Map();
  try {
    for (const { context, what } of steps) {
      take(world, sides[context], what);
      const [expected, used] = [[], new Set()];
      for (const side of sides) {
        const state = replay(world, side);
        const refs = [...state.loggers.values()].flatMap((logger) => [...logger.refs.values()]);
        for (const appender of [...state.appenders.values(), ...[...refs, ...state.taps].map((ref) => ref.appender)])
          used.add(appender);
        for (const name of NAMES) {
          for (const level of LEVELS) {
            const message = `${side.index} "${name}" ${level}`;
            side.context.getLogger(name).log(level, message);
            expected.push(...receivers(state, name, level).map((id) => `${message} to ${id}`));
          }
        }
      }
      await Promise.all(contexts.map((each) => each.flush()));
      // A context that has stopped lets go of everything, if only for a moment.
      const kept = what.type === 'stop' ? [] : [...before].filter(([appender]) => used.has(appender));
      expect({
        got: world.got.splice(0).sort(),
        open: world.all.filter(({ state }) => state !== 'stopped').map(({ id }) => id),
        restarted: kept.filter(([appender, starts]) => appender.starts > starts).map(([{ id }]) => id),
        faults: world.faults,
      }).toEqual({
        got: expected.sort(),
        open: world.all.filter((appender) => used.has(appender)).map(({ id }) => id),
        restarted: [],
        faults: [],
      });
      before = new Map([...used].map((appender) => [appender, appender.starts]));
    }
  } finally {
    for (const { undo } of sides.flatMap(({ log }) => log)) undo?.();
    await Promise.all([LogManager.shutdown(), contexts[1].stop()]);
  }
  expect([world.all.filter(({ state }) => state !== 'stopped'), world.faults]).toEqual([[], []]);
}

test('after any sequence of changes in two contexts, the right appenders get each event, and only they are open', async () => {
  const numRuns = Number(process.env.RUNS ?? 1000);
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), play), { numRuns });
});

// Each secret belongs to a policy that came about in another way. The model only says which of them must be hidden.
const hiding = (key) => new RedactRewritePolicy({ keys: [key] });
const SECRETS = ['file', 'code', 'custom', 'runTime'];
const FILES = {
  good: xml('<Null name="A"/>').replace('<Appenders>', '<RedactRewritePolicy keys="file"/>$&'),
  'without the policy': xml('<Null name="A"/>'),
  'with a broken policy': xml('<Null name="A"/>').replace('<Appenders>', '<RedactRewritePolicy/>$&'),
  'cut short': '<Configuration><Red',
  empty: '',
  gone: undefined,
};
const ACTIONS = ['reconfigure', 'shutdown', 'customize', 'undo', 'fail', 'mend', 'add', 'switch', 'switch to the file'];

function hideAndSeek(actions, folder, appender) {
  const path = folder.path('log4j2.xml');
  const write = (state) => (state === 'gone' ? fs.rmSync(path, { force: true }) : fs.writeFileSync(path, FILES[state]));
  let [state, isFromCode, fails, undo] = ['good', false, false, undefined];
  write(state);
  const context = Configurator.initialize(path);
  const hidden = new Set(['file']);
  const read = () => {
    if (state === 'good') hidden.add('file');
    if (state === 'without the policy') hidden.delete('file');
  };
  const switchTo = (input) => {
    context.setConfiguration(input);
    for (const key of ['file', 'code', 'runTime']) hidden.delete(key);
  };
  const steps = {
    reconfigure() {
      context.reconfigure();
      hidden.delete('runTime');
      if (!isFromCode) read();
    },
    shutdown() {
      void LogManager.shutdown();
      // A request that is still in flight asks for its logger.
      LogManager.getLogger('late');
      isFromCode = false;
      read();
    },
    customize() {
      if (undo || fails) return;
      undo = context.customize((config) => {
        if (fails) throw new Error('no such appender');
        config.addRewritePolicy(hiding('custom'));
      });
      hidden.add('custom');
    },
    undo: () => (undo?.(), (undo = undefined), hidden.delete('custom')),
    fail: () => (fails = true),
    mend: () => (fails = false),
    add: () => (context.getConfiguration().addRewritePolicy(hiding('runTime')), hidden.add('runTime')),
    switch() {
      const configuration = new Configuration();
      configuration.addRewritePolicy(hiding('code'));
      switchTo(configuration);
      isFromCode = hidden.add('code');
    },
    'switch to the file'() {
      if (state !== 'good' && state !== 'without the policy') return;
      switchTo(path);
      isFromCode = false;
      read();
      return true;
    },
  };
  try {
    for (const action of actions) {
      const isAsked = action in FILES ? write((state = action)) : steps[action]() && action === 'switch to the file';
      const untap = context.tap(appender);
      context.getLogger('shop').info(Object.fromEntries(SECRETS.map((key) => [key, 'secret'])), 'paid');
      void untap();
      const { fields } = appender.events.pop();
      const shown = SECRETS.filter((key) => fields[key] === 'secret');
      expect(shown.filter((key) => hidden.has(key))).toEqual([]);
      // What the application asks for replaces everything.
      if (isAsked) expect(shown).toEqual(SECRETS.filter((key) => !hidden.has(key)));
    }
  } finally {
    undo?.();
    takeStatus();
  }
}

test('no secret once a policy is set, until the application takes that policy away', async () => {
  const folder = scratch();
  vi.stubEnv('MILLRACE_CONFIGURATION_FILE', folder.path('log4j2.xml'));
  // The default console would print each event.
  const quiet = LogManager.getContext().customize((config) => config.getRootLogger().removeAppender('DefaultConsole'));
  const appender = recorder();
  const actions = fc.array(fc.constantFrom(...ACTIONS, ...Object.keys(FILES)), { maxLength: 20, size: 'max' });
  try {
    await fc.assert(
      fc.asyncProperty(actions, async (steps) => {
        await LogManager.shutdown();
        hideAndSeek(steps, folder, appender);
      }),
      { numRuns: Number(process.env.RUNS ?? 300) },
    );
  } finally {
    quiet();
    vi.unstubAllEnvs();
  }
});
