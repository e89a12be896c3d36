import type { TailLine } from '../src/protocol/documents.js';
import { clockTime, element, visible } from './dom.js';
import { valueText } from './events.js';
import { toneOf } from './levels.js';

/** No window is wider than this many characters. */
const WIDEST = 300;

const brief = (text: string): string => visible(text.slice(0, WIDEST)).replaceAll('\n', ' \u21b5 ');

/** An event on one line. */
export function rowOf(
  { time, level, logger, message, pid, fields = {}, error }: TailLine,
  withPid: boolean,
): HTMLElement {
  const text = element('span', 'text', element('bdi', '', brief(message)));
  if (error) text.append(element('span', 'thrown', brief(error.split('\n', 1)[0]!)));
  for (const [key, value] of Object.entries(fields).slice(0, 12))
    text.append(
      element('span', 'field', element('i', '', `${brief(key)}=`), element('bdi', '', brief(valueText(value)))),
    );
  const row = element('div', `row ${toneOf(level)}`, element('time', '', clockTime(time)));
  if (withPid) row.append(element('span', 'pid', String(pid)));
  row.append(element('b', '', level), element('span', 'logger', brief(logger)), text);
  row.role = 'option';
  return row;
}

/** All of an event. */
export function detailOf({
  time,
  level,
  logger,
  message,
  pid,
  marker,
  fields = {},
  error,
}: TailLine): (Node | string)[] {
  const pairs = Object.entries({ time, pid, ...(marker && { marker }) }).concat(
    Object.entries(fields) as [string, string][],
  );
  return [
    element('b', toneOf(level), level),
    visible(` ${logger}  ${message}\n`),
    ...pairs.flatMap(([key, value]) => [
      element('i', '', visible(`\n${key}: `)),
      visible(typeof value === 'string' ? value : JSON.stringify(value, undefined, 2)),
    ]),
    element('span', 'thrown', error ? visible(`\n\n${error}`) : ''),
  ];
}
