import type { LogEvent } from '@millrace/core';
import { markBuiltIn } from '@millrace/core/internal';
import { definePlugin, readOptions, replacer, type Options } from '@millrace/core/spi';
import type { RewritePolicy } from './rewrite.js';
import { isObject, scrub, type Secrets } from './scrub.js';

const attributes = {
  keys: {
    type: 'string',
    default: '',
    description: 'The keys whose values are hidden, with commas between; at any depth, in any letter case.',
  },
  regex: {
    type: 'regex',
    aliases: ['pattern'],
    description: 'What to hide in the message, and in every other string.',
  },
  replacement: { type: 'string', default: '[REDACTED]', description: 'What is shown instead.' },
} as const;

/** A noncharacter, which marks the place of an object in a message. */
const GAP = '\ufdd0';

/** The options of a RedactRewritePolicy. */
export interface RedactOptions extends Omit<Options<typeof attributes>, 'keys'> {
  readonly keys?: string | readonly string[] | undefined;
}

/** Hides secrets in fields, context, arguments, Maps and errors. The caller's objects are not changed. */
export class RedactRewritePolicy implements RewritePolicy {
  static {
    markBuiltIn(this.prototype);
  }

  readonly #secrets: Secrets;

  constructor(options: RedactOptions) {
    const given = { ...options, keys: options.keys?.toString() };
    const { keys, regex, replacement } = readOptions('RedactRewritePolicy', attributes, given);
    const secret = new Set(keys.split(',').flatMap((key) => key.trim().toLowerCase() || []));
    if (secret.size === 0 && !regex) throw new RangeError('It needs keys or a regex.');
    this.#secrets = {
      replacement,
      isSecretKey(key): boolean {
        const name = typeof key === 'symbol' ? key.description : key;
        return typeof name === 'string' && secret.has(name.toLowerCase());
      },
      clean: regex ? replacer(regex, replacement.replace(/[$\\]/g, '\\$&')) : (text) => text,
    };
  }

  rewrite(event: LogEvent): LogEvent {
    // In an array, so that a secret key called "args" or "error" does not hide the whole part.
    const parts = [
      event.args,
      event.boundFields,
      event.callFields,
      event.context,
      event.contextStack,
      event.error,
    ] as const;
    const clean = scrub(parts, this.#secrets);
    const [args, boundFields, callFields, context, contextStack, error] = clean;
    const safe = clean === parts ? event : event.with({ args, boundFields, callFields, context, contextStack, error });
    return this.#secrets.clean(safe.message) === safe.message ? safe : this.#cleanMessage(safe);
  }

  /**
   * A match may span the template and its arguments, from which a later policy or a layout would bring it back. So
   * the text is made anew, around the objects, which a later policy must still be able to see into.
   */
  #cleanMessage(event: LogEvent): LogEvent {
    const { clean } = this.#secrets;
    const objects = event.args.filter(isObject);
    const pieces = clean(event.with({ args: event.args.map((arg) => (isObject(arg) ? GAP : arg)) }).message).split(GAP);
    const args = pieces.flatMap((piece, index) => (index === 0 ? [piece] : [objects[index - 1], piece]));
    const rebuilt = event.with({ template: '{}'.repeat(args.length), args });
    const isWhole = pieces.length === objects.length + 1 && clean(rebuilt.message) === rebuilt.message;
    return isWhole ? rebuilt : event.with({ template: clean(event.message), args: [] });
  }
}

export const redactPlugins = {
  RedactRewritePolicy: definePlugin({
    name: 'RedactRewritePolicy',
    kind: 'rewritePolicy',
    description: 'Hides secrets in fields, context, arguments, Maps and errors.',
    attributes,
    create: (options): RewritePolicy => new RedactRewritePolicy(options),
  }),
};
