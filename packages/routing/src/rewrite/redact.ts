import type { LogEvent } from '@millrace/core';
import { CallEvent, isObject, markBuiltIn, noteOrigin, remakeValues } from '@millrace/core/internal';
import { definePlugin, isFieldsOnly, readOptions, status, type Options } from '@millrace/core/spi';
import type { RewritePolicy } from './rewrite.js';
import { ANY, parsePath, Progress } from './paths.js';
import { PathScrubbing, Scrubbing } from './scrub.js';
import { Secrets } from './secrets.js';

const attributes = {
  keys: {
    type: 'string',
    default: '',
    isList: true,
    description:
      'The keys or paths, such as items[*].card, whose values are hidden, with commas between; at any depth and in any letter case.',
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

/** The next argument may be the value of a key in this one. */
const endsInKey = (arg: unknown): boolean => typeof arg === 'string' && arg.endsWith('=');

/** The options of a RedactRewritePolicy. */
export interface RedactOptions extends Omit<Options<typeof attributes>, 'keys'> {
  readonly keys?: string | readonly string[] | undefined;
}

/** Hides secrets in fields, context, arguments, Maps and errors. The caller's objects are not changed. */
export class RedactRewritePolicy implements RewritePolicy {
  static {
    markBuiltIn(this.prototype);
  }

  /** @internal */
  readonly keepsLevel: boolean;
  readonly #secrets: Secrets;
  readonly #scrubbing: Scrubbing;

  constructor(options: RedactOptions);
  /** @internal */
  constructor(options: RedactOptions, warn: (message: string) => void);
  constructor(options: RedactOptions, warn: (message: string) => void = status.warn) {
    const given = { ...options, keys: options.keys?.toString() };
    const { keys, regex, replacement } = readOptions('RedactRewritePolicy', attributes, given);
    const secret = new Set(keys.split(',').flatMap((key) => key.trim().toLowerCase() || []));
    if (secret.size === 0 && !regex) throw new RangeError('It needs keys or a regex.');
    const unresolved = /\$\{[^}]*\}/.exec(`${keys} ${regex?.source.replaceAll('\\$', '')}`);
    if (unresolved) throw new RangeError(`${unresolved[0]} has no value, so it is not known what to hide.`);
    for (const key of keys.split(',')) checkKey(key.trim(), warn);
    // A path is a key as well, since a name may have dots in it.
    const paths = [...secret].flatMap((key) => (/[.[]|^\*$/.test(key) && parsePath(key) ? [parsePath(key)!] : []));
    const secrets = (this.#secrets = new Secrets(secret, regex, replacement));
    // Nobody can tell where a name lies in text, so there the last name of a path counts wherever it stands.
    const names = paths.flatMap((path) => path.findLast((name) => name !== ANY && !/^\d+$/.test(name)) ?? []);
    this.#scrubbing =
      paths.length === 0
        ? new Scrubbing(secrets)
        : new PathScrubbing(
            secrets,
            new Secrets(new Set([...secret, ...names]), regex, replacement),
            new Progress(paths),
          );
    this.keepsLevel = Object.getPrototypeOf(this) === RedactRewritePolicy.prototype;
    // By this a worker thread makes the same policy, which it could not do for a subclass.
    if (this.keepsLevel && warn === status.warn)
      noteOrigin(this, { type: 'RedactRewritePolicy', attributes: { keys, regex, replacement }, children: {} });
  }

  rewrite(given: LogEvent): LogEvent {
    const secrets = this.#secrets;
    const scrubbing = this.#scrubbing;
    let event = given;
    let values = remakeValues(event, scrubbing);
    // An argument that is also a field must lose what was hidden there, before it loses its own secrets.
    if (values && values.args !== event.args && !isFieldsOnly(event) && !hasSameFields(values, event))
      values = remakeValues((event = CallEvent.changed(event, { ...values, args: event.args })), scrubbing);
    if (CallEvent.isReworded(event))
      return event.with({
        ...values,
        message: scrubbing.changeText(event.message, [event.args, event.fields, event.context]),
      });
    const safe = values ? CallEvent.changed(event, values) : event;
    if (!secrets.mayBeIn(safe.template) && !safe.args.some(endsInKey)) return safe;
    const message = secrets.clean(safe.message);
    if (message === safe.message) return safe;
    return isFieldsOnly(safe) ? safe.with({ message }) : this.#cleanMessage(safe);
  }

  /**
   * A match may span the template and its arguments, from which a later policy or a layout would bring it back. So
   * the text is made anew, around the objects, which a later policy must still be able to see into.
   */
  #cleanMessage(event: LogEvent): LogEvent {
    const clean = (text: string): string => this.#secrets.clean(text);
    const objects = event.args.filter(isObject);
    const pieces = clean(event.with({ args: event.args.map((arg) => (isObject(arg) ? GAP : arg)) }).message).split(GAP);
    const args = pieces.flatMap((piece, index) => (index === 0 ? [piece] : [objects[index - 1], piece]));
    const rebuilt = event.with({ template: '{}'.repeat(args.length), args });
    const isWhole = pieces.length === objects.length + 1 && clean(rebuilt.message) === rebuilt.message;
    return isWhole ? rebuilt : event.with({ template: clean(event.message), args: [] });
  }
}

function hasSameFields(a: Pick<LogEvent, 'callFields' | 'boundFields' | 'context'>, b: LogEvent): boolean {
  return a.callFields === b.callFields && a.boundFields === b.boundFields && a.context === b.context;
}

/** Warns of a key that is most likely not read as it was meant, and so would hide nothing. */
function checkKey(key: string, warn: (message: string) => void): void {
  const path = parsePath(key);
  if (/[\s;|]/.test(key.replace(/\[["'`].*?["'`]\]/g, '')))
    warn(`"${key}" is taken for one key. Put commas between keys.`);
  else if (!path) warn(`"${key}" is not a path, and is taken for one key. A path is written as a.b, a[0] or a["b.c"].`);
  else if (path.some((name) => name !== ANY && name.includes(ANY)))
    warn(`"${key}" is taken as it is written. A * stands only for a whole name, as in *.password.`);
}

export const redactPlugins = {
  RedactRewritePolicy: definePlugin({
    name: 'RedactRewritePolicy',
    kind: 'rewritePolicy',
    description: 'Hides secrets in fields, context, arguments, Maps and errors.',
    attributes,
    create: (options, { report }): RewritePolicy =>
      new RedactRewritePolicy(options, (message) => report('warn', message, 'keys')),
  }),
};
