import { sharedState } from '../copies/shared.js';
import type { Layout } from '../event/contract.js';
import type { LogEvent } from '../event/log-event.js';
import { environment } from '#host';
import { isAnsiDisabled } from '../pattern/converters/colour.js';
import type { Render } from '../pattern/part.js';
import { PatternLayout } from '../pattern/pattern-layout.js';
import { readOptions, type Options } from '../plugins/attributes.js';
import { definePlugin } from '../plugins/plugin.js';
import { markBuiltIn } from '../runtime/built-in.js';
import { reading } from '../runtime/reentrancy.js';
import { defused } from '../text/lines.js';
import { forTerminal } from './terminal.js';

const attributes = {
  terminal: {
    type: 'boolean',
    description:
      'Use colours, and put objects under the line. If left out, that is done where the appender writes to a terminal.',
  },
  disableAnsi: { type: 'boolean', default: false, description: 'Write no colours.' },
} as const;

const PLAIN = '%d{HH:mm:ss.SSS} %-5level %notEmpty{%logger }%msg%notEmpty{ %fields}%n';

const terminalLayouts = sharedState('terminal layouts', () => new WeakMap());

/** The layout of the default console, for people to read. No value can forge a line in it, or drive a terminal. */
export class PrettyLayout implements Layout {
  static {
    markBuiltIn(this.prototype);
  }

  readonly #render: Render;

  constructor(options: Options<typeof attributes> = {}) {
    const { terminal, disableAnsi } = readOptions('PrettyLayout', attributes, options);
    if (terminal) {
      this.#render = forTerminal(!isAnsiDisabled(disableAnsi, false) && environment('TERM') !== 'dumb');
    } else {
      const plain = new PatternLayout({ pattern: PLAIN });
      this.#render = defused((event) => plain.format(event));
    }
    const create = (): Layout => new PrettyLayout({ terminal: true, disableAnsi });
    if (terminal === undefined) terminalLayouts.set(this, { format: PrettyLayout.prototype.format, create });
  }

  format(event: LogEvent): string {
    return reading(this.#render, event);
  }
}

/** The form of a layout that suits where an appender writes. A subclass or a wrapper with its own `format` stays. */
export function suitedTo(layout: Layout, isTerminal: () => boolean): Layout {
  const other = terminalLayouts.get(layout);
  return other?.format === layout.format && isTerminal() ? other.create() : layout;
}

export const prettyPlugins = {
  PrettyLayout: definePlugin({
    name: 'PrettyLayout',
    kind: 'layout',
    description: 'The layout of the default console, for people to read.',
    attributes,
    create: (options): Layout => new PrettyLayout(options),
  }),
};
