// Runs one subject as an application would, with or without its hook, and prints what it saw and what was logged.
//   node play.js SUBJECT hooked|bare [crash]
//   node play.js SUBJECT traced    does both beside OpenTelemetry, enabled before the hook and after it
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Configurator, LoggerContext, PatternLayout } from '@millrace/core';
import * as hooks from '@millrace/db';
import { addresses, outcomeOf } from './library.js';
import { SCENARIOS, SECRET, TRACED, UNTRACED } from './scenarios.js';
import { SUBJECTS } from './subjects/index.js';
import { tracing } from './tracing.js';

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
    const [text, trace] = [layout.format(event), tracing?.current()];
    events.push({ line, loggerName, marker: marker?.name, durationMs, rows, request, text, trace });
  },
};
const configuration = LoggerContext.getContext().getConfiguration();
configuration.addLoggerAppender('db', kept);
configuration.getLoggerConfig('db').setAdditive(false);
Configurator.setLevel('db', 'debug');

/** Runs a scenario, and closes what it opened. Opening and closing log nothing that is kept. */
async function play(scenario, { isHooked = mode === 'hooked', order } = {}) {
  if (order === 'after') tracing.disable();
  else tracing?.enable();
  const [calls, unhooks, closers] = [[], [], []];
  const hookWith = (options, isBare) =>
    Object.fromEntries(
      Object.entries(hooks).map(([key, make]) => [
        key,
        (client, own) => {
          let made;
          if (isHooked && !isBare && !key.startsWith('log')) made = make(options);
          else if (isHooked && !isBare) {
            calls.push(() => unhooks.push(make(client, own ?? options)));
            calls.at(-1)();
          }
          tracing?.enable();
          return made;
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
  tracing?.take();
  const saw = await outcomeOf(() =>
    scenario({
      open,
      subject,
      isHooked,
      hook: hookWith(),
      at: addresses(),
      closing: (close) => closers.push(close),
      forget: () => (events.length = 0),
      rehook: () => calls[0]?.(),
      unhook: () => unhooks.map((unhook) => unhook()).length > 0,
    }),
  );
  await sleep(5);
  const [logged, spans] = [[...events], tracing?.take()];
  for (const close of closers) await outcomeOf(close);
  return { saw, events: logged, spans };
}

async function playAll(more, how) {
  const report = {};
  for (const [key, scenario] of Object.entries({ ...SCENARIOS, ...more }))
    if (!subject.lacks?.includes(key)) report[key] = await play(scenario, how);
  for (const [key, { run, only = '', isUntraced }] of Object.entries(subject.usages ?? {}))
    if (process.cwd().endsWith(only) && !(tracing && isUntraced)) report[key] = await play(run, how);
  return report;
}

if (crash) {
  await play(async ({ open }) => {
    const db = await open();
    // Nobody handles its failure.
    setImmediate(() => void (db.abandon ?? db.fail)(SECRET));
    await sleep(2000);
  });
} else if (tracing) {
  const report = { before: {}, after: {} };
  // A hook may stay on a prototype. So those with none come first, and the first hook finds no patch.
  for (const [order, isHooked] of [
    ['before', false],
    ['after', false],
    ['after', true],
    ['before', true],
  ])
    report[order][isHooked ? 'hooked' : 'bare'] = await playAll(TRACED, { isHooked, order });
  fs.writeFileSync(3, JSON.stringify(report));
} else {
  const report = await playAll(UNTRACED);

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
