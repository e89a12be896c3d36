import { leavesOf, textOfTerm } from '../src/protocol/query.js';
import { clockTime, element, visible } from './dom.js';
import { isNotice, type Line } from './events.js';
import { toneOf } from './levels.js';

/** No window is wider than this many characters. */
const WIDEST = 300;

const brief = (text: string): string => visible(text.slice(0, WIDEST)).replaceAll('\n', ' \u21b5 ');

/** Has a click on `node` search for this value. */
function filtering<Node extends HTMLElement>(node: Node, key: string, value: string): Node {
  if (value.length > WIDEST) return node;
  node.dataset.term = textOfTerm({ key, values: [value] });
  node.title = `Search for ${visible(node.dataset.term)}`;
  return node;
}

/** An event on one line, or on a narrow page on two. */
export function rowOf(line: Line, withPid: boolean): HTMLElement {
  const { time, level, intLevel, logger, message, pid, fields = {}, error } = line;
  const text = element('span', 'text', element('bdi', '', brief(message)));
  if (error) text.append(element('span', 'thrown', brief(error.split('\n', 1)[0]!)));
  for (const [key, value] of leavesOf(fields).slice(0, 12)) {
    const field = element('span', 'field', element('i', '', `${brief(key)}=`), element('bdi', '', brief(value)));
    text.append(filtering(field, key, value));
  }
  const row = element(
    'div',
    `row ${isNotice(line) ? 'gap' : toneOf(level, intLevel)}`,
    element('time', '', clockTime(time)),
  );
  if (withPid) row.append(element('span', 'pid', String(pid)));
  if (!isNotice(line)) row.append(element('b', '', level), element('span', 'logger', brief(logger)));
  row.append(text);
  row.role = 'option';
  return row;
}

/** All of an event. */
export function detailOf({
  time,
  level,
  intLevel,
  logger,
  message,
  pid,
  marker,
  fields = {},
  error,
}: Line): (Node | string)[] {
  const pair = (key: string, value: string, isTerm: boolean = true): (Node | string)[] => {
    const node = element('span', '', element('i', '', visible(`${key}: `)), visible(value));
    return ['\n', isTerm ? filtering(node, key, value) : node];
  };
  return [
    filtering(element('b', toneOf(level, intLevel), level), 'level', level),
    ' ',
    filtering(element('span', '', visible(logger)), 'logger', logger),
    visible(`  ${message}\n`),
    ...pair('time', time, false),
    ...pair('pid', String(pid)),
    ...(marker ? pair('marker', marker, false) : []),
    ...leavesOf(fields).flatMap(([key, value]) => pair(key, value)),
    element('span', 'thrown', error ? visible(`\n\n${error}`) : ''),
  ];
}

/** The event as `millrace tail --json` gives it. */
export function jsonOf({ time, level, logger, message, pid, marker, fields, error }: Line): string {
  return JSON.stringify({ time, level, logger, message, pid, marker, fields, error }, undefined, 2);
}
