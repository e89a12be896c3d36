import { CallEvent } from '../event/call-event.js';
import type { Layout } from '../event/contract.js';
import { NO_FIELDS } from '../value/fields.js';
import { Level } from '../event/level.js';
import type { LogEvent } from '../event/log-event.js';
import { Lookups } from '../lookups/lookups.js';
import { offerWriter } from '../output/line-writer.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import { definePlugin, one, type PluginScope } from '../plugins/plugin.js';
import { configurationError } from '../plugins/problem.js';
import { markBuiltIn } from '../runtime/built-in.js';
import { reading } from '../runtime/reentrancy.js';
import { status } from '../status/status.js';
import { replacer } from '../regex/java-regex.js';
import { compilePattern, type PatternSettings } from './compile.js';
import { isAnsiDisabled } from './converters/colour.js';
import type { Line } from './join.js';
import type { Render } from './part.js';
import { checkSelector, type PatternSelector } from './selectors.js';

const attributes = {
  pattern: { type: 'string', default: '%m%n', description: 'The conversion pattern.' },
  charset: { type: 'charset', default: 'UTF-8', description: 'How the text becomes bytes.' },
  header: { type: 'string', description: 'A pattern written at the start of each file.' },
  footer: { type: 'string', description: 'A pattern written at the end of each file.' },
  alwaysWriteExceptions: {
    type: 'boolean',
    default: true,
    description: 'Print the error after the line if the pattern has no %ex.',
  },
  disableAnsi: { type: 'boolean', default: false, description: 'Write no colours.' },
  noConsoleNoAnsi: { type: 'boolean', default: false, description: 'Write no colours unless stdout is a terminal.' },
} as const;

/** The options of a PatternLayout. */
export interface PatternLayoutOptions extends Options<typeof attributes> {
  /** Chooses a pattern for each event, in place of `pattern`. */
  readonly patternSelector?: PatternSelector | undefined;
  /** Replaces text in each finished line. */
  readonly replace?: { readonly regex: RegExp; readonly replacement: string } | undefined;
}

/** Where text is compiled when no configuration is being read: there are no properties, and a mistake throws. */
export const codeScope: Pick<PluginScope, 'lookups' | 'report'> = {
  lookups: new Lookups(),
  report(severity, message) {
    if (severity === 'error') throw configurationError(message);
    status[severity](message);
  },
};

/** Formats events by a conversion pattern such as `%d %-5level %logger - %msg%n`. */
export class PatternLayout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  /** Log4j's pattern of this name. */
  static readonly SIMPLE_CONVERSION_PATTERN: string = '%d [%t] %p %c - %m%n';

  readonly charset: string;
  readonly #render: Render;
  readonly #header: (() => string) | undefined;
  readonly #footer: (() => string) | undefined;

  constructor(options?: PatternLayoutOptions);
  /** @internal */
  constructor(options: PatternLayoutOptions, scope: typeof codeScope);
  constructor(options: PatternLayoutOptions = {}, scope: typeof codeScope = codeScope) {
    const values = readOptions('PatternLayout', attributes, options, ['patternSelector', 'replace']);
    const { patternSelector: selector, replace } = options;
    if (selector) checkSelector(selector);
    const settings: PatternSettings = {
      lookups: scope.lookups,
      disableAnsi: isAnsiDisabled(
        selector?.disableAnsi ?? values.disableAnsi,
        selector?.noConsoleNoAnsi ?? values.noConsoleNoAnsi,
      ),
      alwaysWriteExceptions: selector?.alwaysWriteExceptions ?? values.alwaysWriteExceptions,
      report: (message) => scope.report('error', message, 'pattern'),
      note: (severity, message) => scope.report(severity, message, 'pattern'),
    };
    const { render, write } = selector ? compileSelector(selector, settings) : compilePattern(values.pattern, settings);
    const rework = replace && replacer(replace.regex, replace.replacement);
    this.#render = rework ? (event) => rework(render(event)) : render;
    if (!rework) offerWriter(this, ownFormat, write);
    this.#header = compileWithoutEvent(values.header, settings);
    this.#footer = compileWithoutEvent(values.footer, settings);
    this.charset = values.charset;
  }

  /** The layout of an appender that names none: `%m%n`. */
  static createDefaultLayout(): PatternLayout {
    return new PatternLayout();
  }

  format(event: LogEvent): string {
    return reading(this.#render, event);
  }

  get header(): string | undefined {
    return this.#header?.();
  }

  get footer(): string | undefined {
    return this.#footer?.();
  }
}

/** Taken before anyone can replace it. */
const ownFormat = PatternLayout.prototype.format;

function compileSelector({ choices, defaultPattern }: PatternSelector, settings: PatternSettings): Line {
  const lines = choices.map(({ pattern }) => compilePattern(pattern, settings));
  const otherwise = compilePattern(defaultPattern, settings);
  const lineFor = (event: LogEvent): Line => lines[choices.findIndex((choice) => choice.matches(event))] ?? otherwise;
  return { render: (event) => lineFor(event).render(event), write: (event, out) => lineFor(event).write(event, out) };
}

function compileWithoutEvent(pattern: string | undefined, settings: PatternSettings): (() => string) | undefined {
  if (!pattern) return undefined;
  const { render } = compilePattern(pattern, settings);
  return () => render(CallEvent.of(Level.INFO, '', NO_FIELDS, undefined, '', []));
}

export const layoutPlugins = {
  PatternLayout: definePlugin({
    name: 'PatternLayout',
    kind: 'layout',
    description: 'Formats events by a conversion pattern.',
    attributes,
    children: {
      patternSelector: one<PatternSelector>('patternSelector'),
      replace: one<NonNullable<PatternLayoutOptions['replace']>>('replace'),
    },
    create: (options, scope): Layout => new PatternLayout(options, scope),
  }),
  Replace: definePlugin({
    name: 'Replace',
    kind: 'replace',
    description: 'Replaces text in each line of a PatternLayout.',
    attributes: {
      regex: { type: 'regex', required: true, description: 'What to find.' },
      replacement: { type: 'string', default: '', description: 'What to put there; $1 is the first group.' },
    },
    create: (replace): PatternLayoutOptions['replace'] => replace,
  }),
};
