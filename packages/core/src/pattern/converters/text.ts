import { spend } from '../../runtime/budget.js';
import { head } from '../../text/escape.js';
import { javaRegex, replacer } from '../../regex/java-regex.js';
import { constant, readsOf, sequence, transformed, type Converter, type Converters } from '../part.js';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
  '/': '&#x2F;',
  '\r': '\\r',
  '\n': '\\n',
};

const escaping = (chars: RegExp) => (text: string) => text.replace(chars, (char) => ENTITIES[char]!);

const ENCODINGS = new Map<string, (text: string) => string>([
  ['HTML', escaping(/[&<>"'/\r\n]/g)],
  ['XML', escaping(/[&<>"']/g)],
  ['CRLF', escaping(/[\r\n]/g)],
  [
    'JSON',
    (text) =>
      JSON.stringify(text)
        .slice(1, -1)
        .replace(/\\\\|\\u00[01][a-f]|\\u001\d/g, (escape) => escape.slice(0, 2) + escape.slice(2).toUpperCase()),
  ],
]);

const MAX_REPEATED = 100_000;

function expectOptions(options: readonly string[], ...names: string[]): readonly string[] {
  if (options.length !== names.length) throw new RangeError(`It takes ${names.map((name) => `{${name}}`).join('')}.`);
  return options;
}

function count(text: string = ''): number {
  if (!/^\s*\d+\s*$/.test(text)) throw new RangeError(`"${text}" is not a whole number.`);
  return Number(text);
}

function equals(fold: (text: string) => string): Converter {
  return (options, scope) => {
    const [pattern = '', test = '', substitution = ''] = expectOptions(options, 'pattern', 'test', 'substitution');
    const [subject, other] = [sequence(scope.compile(pattern)), sequence(scope.compile(substitution))];
    return {
      reads: readsOf([subject, other]),
      render(event) {
        const text = subject.render(event);
        return fold(text) === fold(test) ? other.render(event) : text;
      },
    };
  };
}

/** Converters that rework the text of a pattern inside them. */
export const textConverters: Converters = {
  'enc encode': ([pattern = '', name = 'HTML'], scope) => {
    const encoding = name.trim().toUpperCase();
    const encode = ENCODINGS.get(encoding);
    if (!encode) throw new RangeError(`"${name}" is not HTML, XML, JSON or CRLF.`);
    // XML keeps line breaks.
    return transformed(sequence(scope.compile(pattern, { isEncoded: encoding !== 'XML' })), encode);
  },
  replace: (options, scope) => {
    // Compiled first, so that an error which it was to mask is not added to the line if the rest is wrong.
    const inner = sequence(scope.compile(options[0] ?? ''));
    const [, regex = '', replacement = ''] = expectOptions(options, 'pattern', 'regex', 'substitution');
    return transformed(inner, replacer(javaRegex(regex), replacement));
  },
  'maxLen maxLength': (options, scope) => {
    const [pattern = '', length] = expectOptions(options, 'pattern', 'length');
    const limit = count(length);
    return transformed(sequence(scope.compile(pattern)), (text) =>
      text.length > limit ? head(text, limit) + (limit > 20 ? '...' : '') : text,
    );
  },
  'repeat R': (options) => {
    const [text = '', times] = expectOptions(options, 'text', 'count');
    if (text.length * count(times) > MAX_REPEATED)
      throw new RangeError(`It would write more than ${MAX_REPEATED} characters.`);
    spend(text.length * count(times));
    return constant(text.repeat(count(times)));
  },
  equals: equals((text) => text),
  equalsIgnoreCase: equals((text) => text.toLowerCase()),
  'notEmpty varsNotEmpty variablesNotEmpty': (options, scope) => {
    const parts = scope.compile(expectOptions(options, 'pattern')[0]!);
    return {
      reads: readsOf(parts),
      render(event) {
        let text = '';
        let hasValue = false;
        for (const { render, isVariable } of parts) {
          const piece = render(event);
          hasValue ||= isVariable === true && piece !== '';
          text += piece;
        }
        return hasValue ? text : '';
      },
    };
  },
};
