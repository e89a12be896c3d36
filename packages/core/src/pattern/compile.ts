import { messageOf } from '../value/fields.js';
import type { Lookups } from '../lookups/lookups.js';
import { seekFunction } from '../plugins/functions.js';
import { ConfigurationError } from '../plugins/problem.js';
import { functionNames } from '../plugins/registry.js';
import { occupy, spend } from '../runtime/budget.js';
import { oneLine } from '../text/escape.js';
import { didYouMean, distance } from '../text/suggest.js';
import { colourConverters } from './converters/colour.js';
import { dataConverters } from './converters/data.js';
import { errorConverters } from './converters/error.js';
import { eventConverters } from './converters/event.js';
import { minecraftConverters } from './converters/minecraft.js';
import { processConverters } from './converters/process.js';
import { registeredConverter } from './converters/registered.js';
import { springConverters } from './converters/spring.js';
import { textConverters } from './converters/text.js';
import { joinParts, type Line } from './join.js';
import { pad, parsePattern, type Specifier } from './parse.js';
import { constant, ofEvent, transformed, type Converter, type Part, type PatternScope, type Render } from './part.js';

const CONVERTERS = new Map<string, Converter>(
  [
    eventConverters,
    processConverters,
    dataConverters,
    errorConverters,
    textConverters,
    colourConverters,
    springConverters,
    minecraftConverters,
  ]
    .flatMap((table) => Object.entries(table))
    .flatMap(([names, converter]) => names.split(' ').map((name) => [name, converter] as const)),
);

const LEFT_OUT = new Map([
  ['fqcn', 'It is left out, since no Java class does the logging.'],
  ['endOfBatch', 'It is left out, since there is no queue of events.'],
]);

const MAX_NESTING = 50;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f', b: '\b' };

/** How a pattern is compiled. */
export interface PatternSettings {
  readonly lookups: Lookups;
  readonly disableAnsi: boolean;
  /** Whether to print the error after the line when the pattern does not. */
  readonly alwaysWriteExceptions: boolean;
  /** Told of each mistake. The rest of the pattern still works. */
  readonly report: (message: string) => void;
  /** Told of what is no mistake, yet may not be what was meant. */
  readonly note?: ((severity: 'warn' | 'info', message: string) => void) | undefined;
}

/** Compiles a conversion pattern. */
export function compilePattern(pattern: string, settings: PatternSettings): Line & { readonly writesError: boolean } {
  const compiler = new Compiler(settings);
  const line = joinParts(compiler.compile(pattern, false, 0));
  if (compiler.handlesError || !settings.alwaysWriteExceptions) return { ...line, writesError: compiler.writesError };
  const trace = compiler.compile('%ex', false, 0)[0]!.render;
  const { render: renderLine, write: writeLine } = line;
  const render: Render = (event) => {
    const text = renderLine(event);
    return event.error === undefined ? text : text + (/\S$/.test(text.slice(-1)) ? ' ' : '') + trace(event);
  };
  return {
    writesError: true,
    render,
    write: (event, out) => (event.error === undefined ? writeLine(event, out) : out.text(render(event))),
  };
}

class Compiler {
  handlesError = false;
  writesError = false;

  constructor(readonly settings: PatternSettings) {}

  compile(pattern: string, isEncoded: boolean, depth: number): Part[] {
    if (depth > MAX_NESTING) throw new RangeError(`Converters nest more than ${MAX_NESTING} deep.`);
    const { lookups, disableAnsi, report, note } = this.settings;
    const tokens = parsePattern(pattern);
    let before: string | undefined = '';
    return tokens.flatMap((token, index) => {
      if (typeof token === 'string') {
        before = unescape(token);
        return this.#text(before, isEncoded);
      }
      const next = tokens[index + 1];
      const parts = this.#convert(token, typeof next === 'string' ? next : '', {
        lookups,
        disableAnsi,
        isEncoded,
        before,
        isLast: depth === 0 && index === tokens.length - 1,
        compile: (inner, changes) => this.compile(inner, changes?.isEncoded ?? isEncoded, depth + 1),
        handleError: (isWritten = true) => {
          this.handlesError = true;
          this.writesError ||= isWritten;
        },
        writesError: () => this.writesError,
        report: (message) => report(`Bad ${token.source} in the pattern: ${message}`),
        note: (severity, message) => note?.(severity, `${token.source} in the pattern: ${message}`),
      });
      before = token.word === 'n' ? '\n' : undefined;
      return parts;
    });
  }

  #text(text: string, isEncoded: boolean): Part {
    if (!text.includes('${')) return constant(text);
    const escape = isEncoded ? undefined : oneLine;
    return ofEvent((event) => this.settings.lookups.resolveOrKeep(text, { event, escape }));
  }

  /** As in Log4j, the longest name that starts the word is the converter, and the rest of the word is text. */
  #convert({ word, options, padding, source }: Specifier, after: string, scope: PatternScope): Part[] {
    let name = CONVERTERS.has(word) ? word : longestName(word);
    // A misspelt mask must not pass for %r and some text.
    if (name !== word && name !== 'replace' && options.length > 0 && seemsReplace(word)) name = '';
    try {
      if (!name)
        throw new RangeError(
          LEFT_OUT.get(word) ??
            `There is no such converter${options.length > 0 ? ', so what it holds is not written' : ''}.${adviceOn(word)}`,
        );
      const rest = word.slice(name.length);
      // A line that starts with a capital is what %nCause most likely means.
      if (/[a-z]/i.test(rest))
        scope.note(
          /^n[A-Z]/.test(word) ? 'info' : 'warn',
          `${LEFT_OUT.get(word) ?? 'There is no such converter.'} As in Log4j, it is read as %${name} and the text "${rest}".${LEFT_OUT.has(word) ? '' : adviceOn(word)}`,
        );
      else if (options.length === 0 && after.startsWith('(') && isWrapper(name))
        scope.note('warn', `Parentheses are Logback's way, and are plain text here as in Log4j. Write %${name}{...}.`);
      // Options are taken apart word by word, and each word may be looked for among many.
      spend(padding.min + options.slice(1).join().length * 16);
      const part = (registeredConverter(name, scope.lookups) ?? CONVERTERS.get(name)!)(options, scope);
      const padded = padding.min > 0 || padding.max < Infinity ? transformed(part, (text) => pad(text, padding)) : part;
      return [{ ...padded, isVariable: part.isVariable ?? true }, ...(rest ? [constant(rest)] : [])];
    } catch (error) {
      // In code, a report is thrown.
      if (error instanceof ConfigurationError) throw error;
      scope.report(messageOf(error));
      return [constant(source)];
    }
  }
}

/** Whether the name of a converter or an element is most likely meant to be that of a mask. */
export function seemsReplace(name: string): boolean {
  const word = name.slice(0, 20).toLowerCase();
  return word.includes('replace') || distance(word, 'replace') <= 2;
}

function adviceOn(word: string): string {
  return (
    didYouMean(word, converterNames()) ||
    ` To add one, call registerConverter('${word}', ...) before the first log call.`
  );
}

/** Whether a converter is of no use without a pattern inside it. */
function isWrapper(name: string): boolean {
  return Object.hasOwn(colourConverters, name) || name === 'clr';
}

function converterNames(): string[] {
  return [...CONVERTERS.keys(), ...functionNames('converter')];
}

/** The longest name of a converter that `word` starts with; empty if there is none. */
function longestName(word: string): string {
  seekFunction('converter', word);
  return converterNames().reduce(
    (best, each) => (each.length > best.length && word.startsWith(each) ? each : best),
    '',
  );
}

function unescape(text: string): string {
  // A replacement holds all its matches at once.
  for (let at = text.indexOf('\\'); at >= 0; at = text.indexOf('\\', at + 2)) occupy(200);
  return text.replace(/\\([^])/g, (_, char: string) => ESCAPES[char] ?? char);
}
