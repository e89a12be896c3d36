// For authors of plugins, file formats and tools. Applications need none of it.
export { AppenderRef, refsTo, type AppenderTarget } from './appenders/appender-ref.js';
export { fallbacks } from './appenders/fallback.js';
export { ForwardingAppender, type ForwardingParts } from './appenders/forwarding.js';
export { AppenderGroup } from './appenders/lifecycle.js';
export { APPENDER_PARTS, appenderAttributes, type AppenderParts } from './appenders/options.js';
export { provideHealth, runningAppenders } from './appenders/running.js';
export { rootFromData, type Data } from './configuration/reading/data.js';
export { declaredName, typeKeyOf, typeOf } from './configuration/assembling/identify.js';
export { originOf } from './configuration/assembling/origins.js';
export type { Service } from './configuration/running/run.js';
export { toPath } from './configuration/reading/source.js';
export { registerFormat } from './context/factory.js';
export { loadConfiguration, splitFiles } from './context/locate.js';
export { defaultContext, toLogger } from './context/log-manager.js';
export { severityOf, toLevel } from './event/level.js';
export { firstFrame, type SourceLocation } from './event/location.js';
export { contextData, isFieldsOnly } from './event/log-event.js';
export { snapshot } from './event/snapshot.js';
export { contextProviders } from './event/thread-context.js';
export type { Lookups } from './lookups/lookups.js';
export { offerWriter, type Write } from './output/line-writer.js';
export { BoundedQueue, maxBuffered } from './output/bounded-queue.js';
export { compilePattern } from './pattern/compile.js';
export { joinParts } from './pattern/join.js';
export { pad, parsePattern, type Padding } from './pattern/parse.js';
export { constant, ofEvent, ofSource, ofTime, writerOf, type Part } from './pattern/part.js';
export { codeScope } from './pattern/pattern-layout.js';
export {
  noEffect,
  readOptions,
  type Attribute,
  type GivenValue,
  type Options,
  type Values,
} from './plugins/attributes.js';
export { registerConverter, registerLookup, type Lookup, type PatternConverter } from './plugins/functions.js';
export { MAX_DEPTH } from './plugins/node.js';
export type { KeyValuePair, Property } from './plugins/pairs.js';
export {
  appenderSlots,
  deferred,
  definePlugin,
  many,
  one,
  type Plugin,
  type PluginScope,
  type Slot,
} from './plugins/plugin.js';
export { configurationError, problemsOf, type Position } from './plugins/problem.js';
export { allPlugins, findPlugin, registerPlugins } from './plugins/registry.js';
export { isExiting, onExit } from '#host';
export { shutdownTimeout, waitFor } from './runtime/timeouts.js';
export { shared } from './copies/shared.js';
export { elapsed, realTimers } from '#host';
export type { Health } from './status/health.js';
export { latestStatus, status } from './status/status.js';
export { phraseOf, textOf, type Bytes, type Phrase } from './text/bytes.js';
export { encoderFor, utf8, type Encoder } from './text/charset.js';
export { cut, escapeRegex, head, MAX_TEXT_LENGTH, oneLine, safeName } from './text/escape.js';
export { javaRegex, replacer, wholeMatch } from './regex/java-regex.js';
export { didYouMean } from './text/suggest.js';
export { DateFormat } from './time/date-format.js';
export { zoneFor, type Zone } from './time/zone.js';
export { errorParts } from './value/error-parts.js';
export { fieldValue, messageOf, NO_FIELDS, read, unreadable } from './value/fields.js';
export { showCompact, stackTrace } from './value/stack-trace.js';
export { inspect } from './value/text.js';
export { asData, isError } from './value/view.js';
export * from '#platform/spi';
