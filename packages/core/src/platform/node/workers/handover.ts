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
const REDACT = 'RedactRewritePolicy';

export interface SentPolicy {
  readonly fingerprint: string;
  /** What it can be made from again, unless only code can make it. */
  readonly node?: ConfigNode;
  /** Whether it is among the configuration's own nodes. Those may make something else in a worker, or nothing. */
  readonly isWritten?: boolean;
}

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
  /** Those of the whole configuration. */
  readonly policies: readonly SentPolicy[];
  /** Those of single appenders, which a console must have if it takes their place. */
  readonly appenderPolicies: readonly SentPolicy[];
  /** There is none after a shutdown. */
  readonly configuration: Sent | undefined;
  /** A hash of what a worker has last warned of, in memory that they all share, so that a pool warns once. */
  readonly warned?: Int32Array | undefined;
}

const threads = (): typeof import('node:worker_threads') => process.getBuiltinModule('node:worker_threads');

/** For each policy that withholds values, those of another thread that it stands in for. */
export const standIns: WeakMap<RewritePolicy, () => readonly SentPolicy[]> = new WeakMap();

const fingerprints = new WeakMap<RewritePolicy, string>();
let isOffered = false;
let received: Handover | undefined;
let warned: Int32Array | undefined;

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
        return { ...handoverOf({ policies: [], taps: [] }), policies: [{ fingerprint: '' }] };
      }
    },
  });
}

/** What the thread that started this one has handed over. */
export function receive(): Handover | undefined {
  if (isOffered || threadId === 0) return received;
  return (threads().getEnvironmentData(KEY) as { handover?: Handover } | undefined)?.handover;
}

/** The same for policies that the same element or the same code has made, in any thread. */
export function fingerprintOf(policy: RewritePolicy): string {
  return fingerprints.get(policy) ?? fingerprints.set(policy, describe(policy)).get(policy)!;
}

function describe(policy: RewritePolicy): string {
  const { type, attributes } = originOf(policy) ?? {};
  if (type === REDACT) return JSON.stringify(Object.entries(attributes!).map(String).sort());
  const { serializers } = policy as { serializers?: unknown };
  if (type && !serializers) return type;
  return `${policy.constructor?.name} ${String(policy.rewrite)} ${Array.isArray(serializers) ? serializers.join() : ''}`;
}

function handoverOf({ configuration, source, policies, taps }: InForce): Handover {
  const written = configuration?.internals.writtenPolicies ?? [];
  return {
    namedFiles: namedFiles(),
    hasFactory: hasOwnFactory(),
    levels: Level.values().map(({ name, intLevel }) => [name, intLevel]),
    policies: policies.flatMap(
      (policy) => standIns.get(policy)?.() ?? { ...sentPolicy(policy), isWritten: written.includes(policy) },
    ),
    appenderPolicies: runningPolicies().map(sentPolicy),
    configuration: configuration && { ...sentConfiguration(configuration), source, taps },
    warned: (warned ??= received?.warned ?? new Int32Array(new SharedArrayBuffer(4))),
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
  const fingerprint = fingerprintOf(policy);
  if (origin?.type !== REDACT) return { fingerprint };
  // Its lookups have been resolved.
  const literal = (value: unknown): unknown => (typeof value === 'string' ? value.replaceAll('${', '$$${') : value);
  const given = Object.entries(origin.attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, literal(value)]],
  );
  const node = { type: REDACT, attributes: Object.fromEntries(given) as object, children: [] } as ConfigNode;
  return { fingerprint, node: sentNode(node) };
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
