import { DateFormat, oneLine } from '@millrace/core/spi';
import { load } from '../load.js';
import type { Outcome } from '../outcome.js';
import { branches } from '../tree.js';
import {
  appenderFacts,
  filterText,
  loggerFacts,
  pathOf,
  pluginText,
  type AppenderFacts,
  type LoggerFacts,
  type RefFacts,
} from './facts.js';

const TIME = new DateFormat('yyyy-MM-dd HH:mm:ss XXX');

/** `millrace explain`. */
export function explain(file: string, name: string | undefined): Outcome {
  const configuration = load(file);
  const problems = configuration.initialize().filter(({ severity }) => severity !== 'info');
  const loggers = [...configuration.getLoggers().values()]
    .map(loggerFacts)
    .sort((a, b) => a.name.localeCompare(b.name));
  const appenders = appenderFacts(configuration);
  const filter = filterText(configuration.getFilter());
  const policies = policiesOf(configuration).map((policy) => pluginText(policy, 'RewritePolicy'));
  const path = name === undefined ? undefined : pathOf(configuration.getLoggerConfig(name)).map(loggerFacts);

  const lines = [
    'Loggers',
    ...indented(drawTree(loggers)),
    '',
    'Appenders',
    ...indented(appenders.flatMap(describeAppender)),
  ];
  if (filter) lines.push('', `Every event first meets ${filter}. If that accepts it, its level does not matter.`);
  if (policies.length > 0) lines.push('', `Before any appender, every event passes ${policies.join(', then ')}.`);
  if (path) lines.push('', `Events of ${title(name!)}`, ...indented(describePath(name!, path)));
  return {
    text: `${lines.map(oneLine).join('\n')}\n`,
    json: {
      filter,
      policies: policies.length > 0 ? policies : undefined,
      loggers,
      appenders,
      logger: path && { name, level: path[0]!.level, appenders: path[0]!.effectiveAppenders, path },
    },
    problems,
    isFailure: false,
  };
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`.trimEnd());
}

function title(name: string): string {
  return name || 'root';
}

function drawTree(loggers: readonly LoggerFacts[]): string[] {
  const below = new Map<string | undefined, LoggerFacts[]>(loggers.map(({ name }) => [name, []]));
  for (const logger of loggers) below.get(logger.parent)?.push(logger);
  const rows = branches(loggers[0]!, ({ name }) => below.get(name)!).map(([branch, logger]) => ({
    label: branch + title(logger.name),
    logger,
  }));
  const width = rows.reduce((widest, { label }) => Math.max(widest, label.length), 0);
  return rows.map(({ label, logger: { name, level, levelFrom, additivity, effectiveAppenders } }) => {
    const notes = [levelFrom !== name && `level from ${title(levelFrom)}`, !additivity && 'not additive'].filter(
      Boolean,
    );
    return `${label.padEnd(width)}  ${level.padEnd(5)}  → ${effectiveAppenders.join(', ') || 'nowhere'}${notes.length > 0 ? `  (${notes.join(', ')})` : ''}`;
  });
}

function describeAppender({ name, type, place, filter, feeds, nextRolls, rollSize }: AppenderFacts): string[] {
  const details = [
    filter && `takes what passes ${filter}`,
    feeds.length > 0 && `feeds ${feeds.join(', ')}`,
    rollSize && `rolls past a size of ${rollSize}`,
    nextRolls.length > 0 && `next rolls: ${nextRolls.map((time) => TIME.format(time.getTime())).join(', ')}`,
  ];
  const heading = [`${name}: ${type}`, ...Object.entries(place).map(([key, value]) => `${key}=${value}`)].join(' ');
  return [heading, ...indented(details.filter((detail) => typeof detail === 'string'))];
}

function describePath(name: string, path: readonly LoggerFacts[]): string[] {
  const nearest = path[0]!;
  const lines = nearest.name === name ? [] : [`It has no logger of its own, so it follows ${title(nearest.name)}.`];
  lines.push(`${nearest.level} and above are logged: the level of ${title(nearest.levelFrom)}.`);
  for (const { name, filter, appenders, additivity, parent } of path) {
    if (filter) lines.push(`${title(name)} stops what ${filter} denies.`);
    lines.push(...appenders.map((ref) => `${title(name)} sends them to ${describeRef(ref)}.`));
    if (parent !== undefined)
      lines.push(
        additivity
          ? `${name} is additive, so they go on to ${title(parent)}, whatever its level.`
          : `${name} has additivity="false", so they go no further.`,
      );
  }
  const twice = new Set(nearest.effectiveAppenders.filter((appender, index, all) => all.indexOf(appender) < index));
  if (twice.size > 0) lines.push(`They reach ${[...twice].join(', ')} more than once, so those lines are doubled.`);
  return nearest.effectiveAppenders.length > 0 ? lines : [...lines, 'No appender gets them.'];
}

function describeRef({ appender, level, filter }: RefFacts): string {
  return [appender, level && `if ${level} or above`, filter && `if they pass ${filter}`].filter(Boolean).join(', ');
}

/** The rewrite policies of a whole configuration, which no public method gives. */
function policiesOf(configuration: object): object[] {
  const { internals } = configuration as { internals: { content?: { policies: { values(): object[] } } } };
  return internals.content?.policies.values() ?? [];
}
