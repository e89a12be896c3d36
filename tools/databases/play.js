// Runs one subject as an application would, with or without its hook, and prints what it saw and what was logged.
//   node play.js SUBJECT hooked|bare [crash]
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Configurator, LoggerContext, PatternLayout } from '@millrace/core';
import * as hooks from '@millrace/db';
import { addresses, outcomeOf } from './library.js';
import { SCENARIOS, SECRET } from './scenarios.js';
import { SUBJECTS } from './subjects/index.js';

const [name, mode, crash] = process.argv.slice(2);
const subject = SUBJECTS[name];

let events = [];
const layout = new PatternLayout({ pattern: '%X %m%n' });
const kept = {
  name: 'Kept',
  append(event) {
    const { level, loggerName, marker, message, fields, context, error } = event;
    const line = `${level} ${message}${error ? ` ! ${error.message}` : ''}`;
    const [request, { durationMs, rows }] = [context.request, fields];
    events.push({ line, loggerName, marker: marker?.name, durationMs, rows, request, text: layout.format(event) });
  },
};
const configuration = LoggerContext.getContext().getConfiguration();
configuration.addLoggerAppender('db', kept);
configuration.getLoggerConfig('db').setAdditive(false);
Configurator.setLevel('db', 'debug');

/** Runs a scenario, and closes what it opened. Opening and closing log nothing that is kept. */
async function play(scenario) {
  const [calls, unhooks, closers] = [[], [], []];
  const hookWith = (options, isBare) =>
    Object.fromEntries(
      Object.entries(hooks).map(([key, make]) => [
        key,
        (client, own) => {
          if (isBare || mode === 'bare') return undefined;
          if (!key.startsWith('log')) return make(options);
          calls.push(() => unhooks.push(make(client, own ?? options)));
          calls.at(-1)();
        },
      ]),
    );
  async function open({ options, isBare, isRefused, ...variation } = {}) {
    const before = events.length;
    const db = await subject.open(hookWith(options, isBare), addresses(isRefused ? 1 : undefined), variation);
    closers.push(db.close);
    if (isRefused) return db;
    await db.clear();
    events.length = before;
    return db;
  }
  events = [];
  const saw = await outcomeOf(() =>
    scenario({
      open,
      subject,
      hook: hookWith(),
      at: addresses(),
      closing: (close) => closers.push(close),
      forget: () => (events.length = 0),
      rehook: () => calls[0]?.(),
      unhook: () => unhooks.map((unhook) => unhook()).length > 0,
    }),
  );
  await sleep(5);
  const logged = [...events];
  for (const close of closers) await outcomeOf(close);
  return { saw, events: logged };
}

if (crash) {
  await play(async ({ open }) => {
    const db = await open();
    // Nobody handles its failure.
    setImmediate(() => void (db.abandon ?? db.fail)(SECRET));
    await sleep(2000);
  });
} else {
  const report = {};
  for (const [key, scenario] of Object.entries(SCENARIOS))
    if (!subject.lacks?.includes(key)) report[key] = await play(scenario);
  for (const [key, { run, only = '' }] of Object.entries(subject.usages ?? {}))
    if (process.cwd().endsWith(only)) report[key] = await play(run);

  // Each hook is offered this client.
  const { saw } = await play(async ({ open }) => {
    const { client } = await open({ isBare: true });
    const offers = Object.keys(hooks).filter((key) => key.startsWith('log'));
    const answers = await Promise.all(offers.map((key) => outcomeOf(() => void hooks[key](client)())));
    return Object.fromEntries(offers.map((key, at) => [key, answers[at].thrown?.slice(0, 2).join(': ') ?? 'taken']));
  });
  report.offers = { saw };
  fs.writeFileSync(3, JSON.stringify(report));
}
