import { spend } from '../runtime/budget.js';
import { cut } from '../text/escape.js';
import { Untranslatable } from './characters.js';
import { compiled } from './groups.js';
import { translate } from './translate.js';

/** Its translation takes many times its length. */
const MAX_LENGTH = 1024 * 1024;

/** Compiles a regular expression as Java writes it. Throws for a mistake, and for the little that JavaScript cannot do. */
export function javaRegex(source: string): RegExp {
  if (source.length > MAX_LENGTH) throw new RangeError('A regular expression may be at most 1 MiB long.');
  // It is slow to translate, and large once compiled.
  spend(source.length * 16);
  // Each of these stands for hundreds of ranges.
  for (const costly = /\\[pPbB]/g; costly.test(source);) spend(4000);
  try {
    const regex = compiled(...translate(source));
    // One that is too large is refused only when it is first used.
    regex.test('');
    return regex;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const reason = error.message.replace(/^Invalid regular expression: [^]*: /, '');
    throw new SyntaxError(`"${cut(source, 200)}" is not a valid regular expression: ${reason}.`, { cause: error });
  }
}

/** Whether `javaRegex` refuses it for something that Java can do, rather than for a mistake. */
export function worksOnlyInJava(source: string): boolean {
  try {
    javaRegex(source);
    return false;
  } catch (error) {
    return error instanceof Untranslatable;
  }
}

/** Matches whole strings only, as Java's `matches` does. */
export function wholeMatch(regex: RegExp): RegExp {
  return compiled(`(?<![^])(?:${regex.source})(?![^])`, regex.flags.replace(/[gy]/g, ''));
}

/** Replaces every match, with Java's replacement syntax: `$1`, `${name}`, and a backslash to escape. */
export function replacer(regex: RegExp, replacement: string): (text: string) => string {
  const all = compiled(regex.source, `${regex.flags.replace(/[gy]/g, '')}g`);
  const translated = replacement.replace(
    /\\([^])|\$\{(\w+)\}|\$(\d)?/g,
    (match, escaped?: string, name?: string, group?: string) => {
      if (name !== undefined) return `$<${name}>`;
      if (group !== undefined) return group === '0' ? '$&' : match;
      return escaped === undefined || escaped === '$' ? '$$' : escaped;
    },
  );
  return (text) => text.replace(all, translated);
}
