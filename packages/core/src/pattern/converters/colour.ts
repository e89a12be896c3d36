import { environment, isTerminal } from '#host';
import { didYouMean } from '../../text/suggest.js';
import {
  pairsOf,
  readsOf,
  sequence,
  transformed,
  type Converter,
  type Converters,
  type PatternScope,
} from '../part.js';

export const COLOURS: readonly string[] = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const RESET = '\x1b[m';

const CODES = new Map<string, number>([
  ...Object.entries({
    normal: 0,
    bold: 1,
    bright: 1,
    dim: 2,
    italic: 3,
    underline: 4,
    blink: 5,
    reverse: 7,
    hidden: 8,
  }),
  ...Object.entries({ default: 39, fg_default: 39, bg_default: 49 }),
  ...Object.entries({ '': 30, fg_: 30, bg_: 40, bright_: 90, fg_bright_: 90, bg_bright_: 100 }).flatMap(
    ([prefix, base]) => COLOURS.map((colour, index): [string, number] => [prefix + colour, base + index]),
  ),
]);

const DEFAULT_STYLES = {
  FATAL: 'bright red',
  ERROR: 'bright red',
  WARN: 'yellow',
  INFO: 'green',
  DEBUG: 'cyan',
  TRACE: 'black',
};
const LOGBACK_STYLES = {
  FATAL: 'blink bright red',
  ERROR: 'bright red',
  WARN: 'red',
  INFO: 'blue',
  DEBUG: '',
  TRACE: '',
};

/** The escape sequence for words such as `bright red` or `#ff8800`. */
function sequenceFor(style: string, scope: PatternScope): string {
  const codes = (style.toLowerCase().match(/[^\s,]+/g) ?? []).flatMap((word) => {
    const [, background, hex] = /^(?:(bg_)|fg_)?#([0-9a-f]{6})$/.exec(word) ?? [];
    if (hex) return [background ? 48 : 38, 2, ...hex.match(/../g)!.map((pair) => parseInt(pair, 16))];
    if (!CODES.has(word) && !word.includes('='))
      scope.report(`"${word}" is not a colour or a style.${didYouMean(word, CODES.keys())}`);
    return CODES.get(word) ?? [];
  });
  return `\x1b[${codes.join(';')}m`;
}

/** Whether colours are unwanted, by `NO_COLOR` or by these settings. */
export function isAnsiDisabled(disableAnsi: boolean, noConsoleNoAnsi: boolean): boolean {
  if (disableAnsi || environment('NO_COLOR')) return true;
  return noConsoleNoAnsi && !isTerminal(1);
}

function isPlain(options: readonly string[], scope: PatternScope): boolean {
  const has = (name: string): boolean => new RegExp(`${name}\\s*=\\s*true`, 'i').test(options.join());
  return scope.disableAnsi || isAnsiDisabled(has('disableAnsi'), has('noConsoleNoAnsi'));
}

const style: Converter = ([pattern = '', ...options], scope) => {
  const inner = sequence(scope.compile(pattern));
  const start = sequenceFor(options[0] ?? '', scope);
  return isPlain(options, scope) ? inner : transformed(inner, (text) => text && start + text + RESET);
};

const highlight: Converter = ([pattern = '', ...options], scope) => {
  const inner = sequence(scope.compile(pattern));
  const given = new Map(pairsOf(options.join()).map(([key, value]) => [key.toUpperCase(), value]));
  const base = given.get('STYLE')?.toUpperCase() === 'LOGBACK' ? LOGBACK_STYLES : DEFAULT_STYLES;
  for (const setting of ['STYLE', 'DISABLEANSI', 'NOCONSOLENOANSI']) given.delete(setting);
  const starts = new Map(
    [...Object.entries(base), ...given].map(([level, words]) => [level, sequenceFor(words, scope)]),
  );
  if (isPlain(options, scope)) return inner;
  return {
    reads: readsOf([inner, { reads: 'source' }]),
    render(event) {
      const text = inner.render(event);
      const start = starts.get(event.level.name.toUpperCase());
      return text && start ? start + text + RESET : text;
    },
  };
};

/** Converters that add ANSI colours. */
export const colourConverters: Converters = {
  style,
  highlight,
  ...Object.fromEntries(
    COLOURS.map((colour): [string, Converter] => [colour, ([pattern = ''], scope) => style([pattern, colour], scope)]),
  ),
};
