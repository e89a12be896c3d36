// What a thread hands to the workers that it starts: its configuration at that moment, as plain data. A worker may load
// another release of Millrace, so a member never changes its meaning, and a new one is optional.
import type { Configuration } from '../../../configuration/configuration.js';
import { originOf } from '../../../configuration/assembling/origins.js';
import { DEFAULT_CONSOLE } from '../../../configuration/running/default-console.js';
import type { LoggerConfig } from '../../../configuration/running/logger-config.js';
import { runningPolicies } from '../../../appenders/running.js';
import { isBase } from '../../../context/kept-policies.js';
import { hasOwnFactory, namedFiles } from '../../../context/locate.js';
import type { InForce } from '../../../context/origin.js';
import type { Filter, RewritePolicy } from '../../../event/contract.js';
import { Level } from '../../../event/level.js';
import { partsOf } from '../../../filters/match.js';
import type { ConfigNode } from '../../../plugins/node.js';
import { isObject } from '../../../value/fields.js';
import { paths, threadId } from '#host';

const KEY = 'millrace.configuration';

/** A policy as a node or, if it was made in code, as its fingerprint. */
export type SentPolicy = ConfigNode | string;

export interface SentLogger {
  readonly name: string;
  readonly level: string | undefined;
  /** Whether its level was set after the start. */
  readonly isSet: boolean;
  readonly isAdditive: boolean;
  /** One that `isMade` was made in code, and is not the element of the same name. */
  readonly refs: readonly { readonly name: string; readonly level: string; readonly isMade: boolean }[];
}

/** The configuration that runs. */
export interface Sent {
  readonly root: ConfigNode;
  readonly folder: string;
  /** The files that it is read from at a reload, with commas between. */
  readonly source: string | undefined;
  readonly texts: readonly { readonly location: string; readonly text: string }[];
  /** The errors that have been reported already. */
  readonly errors: readonly string[];
  readonly appenders: readonly string[];
  readonly loggers: readonly SentLogger[];
  /** The names of the attached streams and other taps. */
  readonly taps: readonly string[];
  readonly hasMadeFilter: boolean;
}

export interface Handover {
  readonly namedFiles: string | undefined;
  readonly hasFactory: boolean;
  readonly levels: readonly (readonly [name: string, intLevel: number])[];
  /** Those of the whole configuration that are not among its nodes. */
  readonly policies: readonly SentPolicy[];
  /** Those of single appenders, which a console must have if it takes their place. */
  readonly appenderPolicies: readonly SentPolicy[];
  /** There is none after a shutdown. */
  readonly configuration: Sent | undefined;
}

const threads = (): typeof import('node:worker_threads') => process.getBuiltinModule('node:worker_threads');

const fingerprints = new WeakMap<RewritePolicy, string>();
let isOffered = false;
let received: Handover | undefined;

/** Node copies the data as it starts each worker, and so calls the getter then. */
export function offerToWorkers(inForce: () => InForce): void {
  if (isOffered) return;
  received = receive();
  isOffered = true;
  threads().setEnvironmentData(KEY, {
    get handover(): Handover {
      try {
        return handoverOf(inForce());
      } catch {
        // To throw would keep the worker from starting. It gets a policy that it cannot make.
        return { ...handoverOf({ policies: [], taps: [] }), policies: [''] };
      }
    },
  });
}

/** What the thread that started this one has handed over. */
export function receive(): Handover | undefined {
  if (isOffered || threadId === 0) return received;
  return (threads().getEnvironmentData(KEY) as { handover?: Handover } | undefined)?.handover;
}

/** The same for policies that the same code has made, in any thread. */
export function fingerprintOf(policy: RewritePolicy): string {
  if (!fingerprints.has(policy)) fingerprints.set(policy, `${policy.constructor?.name} ${String(policy.rewrite)}`);
  return fingerprints.get(policy)!;
}

function handoverOf({ configuration, source, policies, taps }: InForce): Handover {
  const written = configuration?.internals.writtenPolicies ?? [];
  return {
    namedFiles: namedFiles(),
    hasFactory: hasOwnFactory(),
    levels: Level.values().map(({ name, intLevel }) => [name, intLevel]),
    policies: policies.filter((policy) => !written.includes(policy)).map(sentPolicy),
    appenderPolicies: runningPolicies().map(sentPolicy),
    configuration: configuration && { ...sentConfiguration(configuration), source, taps },
  };
}

function sentConfiguration(configuration: Configuration): Omit<Sent, 'source' | 'taps'> {
  const { sources, folder = paths.current() } = configuration.internals;
  const loggers = [...configuration.getLoggers().values()];
  const filters = [configuration, ...loggers].map((holder) => holder.getFilter());
  const ofRefs = loggers.flatMap((logger) => logger.getAppenderRefs().map(({ filter }) => filter));
  return {
    root: sentNode(configuration.getRootNode()),
    folder,
    texts: sources.map(({ location, text }) => ({ location, text })),
    errors: configuration.initialize().flatMap(({ severity, message }) => (severity === 'error' ? message : [])),
    appenders: [...configuration.getAppenders()].flatMap(([name, appender]) => (originOf(appender) ? name : [])),
    loggers: loggers.map((logger) => sentLogger(logger, configuration)),
    hasMadeFilter: [...filters, ...ofRefs].flatMap(partsOf).some((filter: Filter) => !originOf(filter)),
  };
}

function sentLogger(logger: LoggerConfig, { internals }: Configuration): SentLogger {
  const state = internals.content?.loggers.stateOf(logger.name);
  const layer = state && !state.plain ? state.layered.settings.layerAt('level') : undefined;
  return {
    name: logger.name,
    level: logger.getExplicitLevel()?.name,
    isSet: layer !== undefined && !isBase(layer),
    isAdditive: logger.isAdditive(),
    refs: logger.getAppenderRefs().map(({ appender, level }) => ({
      name: appender.name,
      level: level.name,
      isMade: !originOf(appender) && appender.name !== DEFAULT_CONSOLE,
    })),
  };
}

function sentPolicy(policy: RewritePolicy): SentPolicy {
  const origin = originOf(policy);
  if (origin?.type !== 'RedactRewritePolicy') return fingerprintOf(policy);
  // Its lookups have been resolved.
  const literal = (value: unknown): unknown => (typeof value === 'string' ? value.replaceAll('${', '$$${') : value);
  const given = Object.entries(origin.attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, literal(value)]],
  );
  return sentNode({ type: origin.type, attributes: Object.fromEntries(given) as object, children: [] } as ConfigNode);
}

function sentNode({ type, attributes, children, value, position }: ConfigNode): ConfigNode {
  return {
    type,
    attributes: Object.fromEntries(Object.entries(attributes).map(([key, given]) => [key, sentValue(given)])),
    children: children.map(sentNode),
    value,
    position: position && { file: position.file, line: position.line, column: position.column },
  };
}

/** An object that cannot cross becomes text, which its attribute then refuses. */
function sentValue(value: unknown): unknown {
  if (value instanceof URL) return value.protocol === 'file:' ? paths.fromUrl(value) : value.href;
  if (value instanceof RegExp) return new RegExp(value);
  if (!isObject(value)) return typeof value === 'symbol' ? String(value) : value;
  return 'intLevel' in value ? String(value) : 'an object of another thread';
}
