import { digest } from '#host';
import { running } from '../../../appenders/running.js';
import { assembly } from '../../../configuration/assembling/assembly.js';
import type { Configuration, ConfigurationOwner } from '../../../configuration/configuration.js';
import { addPolicies } from '../../../context/kept-policies.js';
import {
  defaultConfiguration,
  hasOwnFactory,
  loadConfiguration,
  namedFiles,
  splitFiles,
} from '../../../context/locate.js';
import type { Origin } from '../../../context/origin.js';
import type { RewritePolicy } from '../../../event/contract.js';
import { Level } from '../../../event/level.js';
import { withheld } from '../../../event/withheld.js';
import { Lookups } from '../../../lookups/lookups.js';
import { configuring } from '../../../runtime/configuring.js';
import { status } from '../../../status/status.js';
import { fingerprintOf, receive, standIns, type Handover, type SentPolicy } from './handover.js';
import { InheritedConfiguration } from './inherited-configuration.js';

/** In a worker that was handed a configuration, what takes the place of `found`. */
export function inheritedOrigin(context: ConfigurationOwner, found: Origin): Origin {
  const handover = receive();
  // One that was given a file or a factory of its own configures itself.
  const hasOwnFile = namedFiles() !== undefined && namedFiles() !== handover?.namedFiles;
  if (!handover || hasOwnFile) return found;
  for (const [name, intLevel] of handover.levels) Level.forName(name, intLevel);
  return new Inheritance(context, found, handover);
}

class Inheritance implements Origin {
  readonly files = undefined;
  readonly #context: ConfigurationOwner;
  readonly #found: Origin;
  readonly #handover: Handover;
  /** The policies that could not cross. */
  #uncrossed: readonly SentPolicy[] = [];
  #isFirst = true;
  /** Whether the configuration is the worker's own, and so gets nothing of the other thread's. */
  #isOwn = false;

  constructor(context: ConfigurationOwner, found: Origin, handover: Handover) {
    this.#context = context;
    this.#found = found;
    this.#handover = handover;
  }

  make(inForce: Configuration | undefined): Configuration {
    const { hasFactory, policies, appenderPolicies } = this.#handover;
    const own = hasOwnFactory() ? this.#found.make(inForce) : undefined;
    const isMade = own !== undefined && this.#found.sourceOf(own) !== undefined;
    // If both threads have a factory it is most likely the same one, and only what was added to its work has to cross.
    if ((this.#isOwn = isMade && !hasFactory)) return own!;
    const made = isMade ? own : this.#inherited();
    made.initialize();
    const hasStandIn = made instanceof InheritedConfiguration && made.hasStandIn;
    // Files that are read again say anew which policies they want.
    const isRead = !this.#isFirst && !(made instanceof InheritedConfiguration);
    const wanted = [
      ...policies.filter(({ isWritten }) => !(isWritten && isRead)),
      ...(hasStandIn ? appenderPolicies : []),
    ];
    addPolicies(made, this.#built(absentFrom(made, wanted), made));
    return made;
  }

  sourceOf(): string {
    return 'parent thread';
  }

  started(configuration: Configuration): void {
    if (!this.#isFirst || this.#isOwn) return;
    this.#isFirst = false;
    for (const { name, level, isSet } of this.#handover.configuration?.loggers ?? [])
      if (isSet) configuration.internals.content?.loggers.named(name).setLevel(level);
    // The worker's code may be about to add the same things.
    queueMicrotask(() => this.#report(configuration));
  }

  /** At a reload the files are read again, as in the other thread. */
  #inherited(): Configuration {
    const sent = this.#handover.configuration;
    if (!sent) return defaultConfiguration();
    return configuring(sent.folder, () => {
      const made = new InheritedConfiguration(sent);
      const isRead = !this.#isFirst && sent.source && made.internals.sources[0]?.isFile;
      return isRead ? loadConfiguration(this.#context, splitFiles(sent.source!)) : made;
    });
  }

  #built(sent: readonly SentPolicy[], configuration: Configuration): RewritePolicy[] {
    const children = sent.flatMap(({ node }) => node ?? []);
    const root = { type: 'Configuration', attributes: {}, children };
    const { policies = [] } = children.length > 0 ? assembly.assemble!(root, new Lookups(), reportError) : {};
    const uncrossed = (this.#uncrossed = sent.filter(({ node }) => !node));
    if (uncrossed.length === 0) return [...policies];
    // Code that both threads run may yet add the same policies here.
    const lacking = (): SentPolicy[] => absentFrom(configuration, uncrossed);
    const standIn: RewritePolicy = { rewrite: (event) => (lacking().length > 0 ? withheld(event) : event) };
    standIns.set(standIn, lacking);
    return [...policies, standIn];
  }

  #report(configuration: Configuration): void {
    if (!configuration.internals.content?.run) return;
    const inherited = configuration instanceof InheritedConfiguration ? configuration : undefined;
    const own = [...running].map(({ name }) => name);
    const withholds = absentFrom(configuration, this.#uncrossed).length > 0;
    const lost = [
      ...[...(inherited?.missing ?? [])].flatMap((name) => (own.includes(name) ? [] : `the appender "${name}"`)),
      ...(inherited && this.#handover.configuration!.hasMadeFilter ? ['a filter'] : []),
      ...(withholds ? ['a rewrite policy'] : []),
    ];
    const errors = inherited?.newErrors ?? [];
    if (lost.length + errors.length === 0) return;
    const sentences = [
      `This worker thread has its parent's configuration, but not what only the parent's code can make${lost.length > 0 ? `: ${lost.join(', ')}` : ''}.`,
      ...errors,
      ...(withholds || configuration.internals.withholds
        ? ['Events keep their template but none of their values.']
        : []),
      ...(inherited?.hasStandIn ? ['Those that would go nowhere go to the console.'] : []),
      'Configure logging in the worker too.',
    ];
    const text = sentences.join(' ');
    const [{ warned }, hash] = [this.#handover, parseInt(digest(text).slice(0, 7), 16)];
    if (!warned || Atomics.exchange(warned, 0, hash) !== hash) status.warn(text);
  }
}

function absentFrom({ internals }: Configuration, policies: readonly SentPolicy[]): SentPolicy[] {
  const own = internals.content?.policies.values().map(fingerprintOf) ?? [];
  return policies.filter(({ fingerprint }) => !own.includes(fingerprint));
}

function reportError({ severity, message }: { severity: string; message: string }): void {
  if (severity === 'error') status.error(message);
}
