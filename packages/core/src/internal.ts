// What only Millrace's own packages share. It promises nothing: a plugin uses `spi`.
export { guardParts } from './appenders/guard.js';
export { appenderPolicies } from './appenders/running.js';
export { mentionsRedaction } from './configuration/reading/policy-names.js';
export { noteOrigin } from './configuration/assembling/origins.js';
export { mentionsMask } from './configuration/assembling/masks.js';
export { checkDepth, checkRoom, checkWidth, Size } from './configuration/reading/size.js';
export { Tape } from './configuration/reading/tape.js';
export { builders, type KnownBuilder } from './context/factory.js';
export { factoryOf, FormatConfiguration, type FormatFactory } from './context/format.js';
export { loadFound } from './context/locate.js';
export { divertLoggers } from './context/logger-context.js';
export { contextFor } from './context/log-manager.js';
export { brandClasses } from './copies/brand.js';
export type * from './copies/contract.js';
export { sharedState, type SharedState } from './copies/shared.js';
export { supply } from './event/call-arguments.js';
export { CallEvent } from './event/call-event.js';
export { errorKey } from './event/field-error.js';
export { listed, without } from './event/listing.js';
export { asCallerOf, type LogMethodRef } from './event/location.js';
export { loggerName } from './event/logger-name.js';
export { plainEvent } from './event/plain-event.js';
export { remakeValues } from './event/remake-event.js';
export { telemetryOf, traceFlagsOf } from './event/telemetry.js';
export { currentScope, Scope, scopes } from './event/thread-context.js';
export { isWritingToConsole } from './platform/console.js';
export {
  AsyncLocalStorage,
  byteLength,
  clock,
  EOL,
  hostName,
  isWindows,
  joinBytes,
  loop,
  paths,
  processId,
  random,
  standard,
  threadId,
  utf8Bytes,
} from '#host';
export { MatchFilter, resultAttributes } from './filters/match.js';
export type { Channel, Handler, Relayed } from './logger/channel.js';
export type { Route } from './logger/route.js';
export { ChannelLogger } from './logger/logger.js';
export { hasStack, needStack } from './runtime/stack.js';
export { routeOf, scanLookup } from './lookups/lookups.js';
export { EVENT_LOOKUPS } from './lookups/sources.js';
export { platform } from './platform/platform.js';
export * from '#platform/internal';
export { Destination, hasExited, DEFER_TIME } from './output/destination.js';
export { DropCount } from './output/drop-count.js';
export { joinHeaderFooter, type HeaderFooter } from './output/header-footer.js';
export { checkFunction, checkParts, hasMethod, isAsync, isThenable, wrongArgument } from './plugins/arguments.js';
export type { Fill } from './plugins/attributes.js';
export { packageFor } from './plugins/elsewhere.js';
export { synchronous } from './plugins/functions.js';
export { attributeOf } from './plugins/node.js';
export { withEscape } from './plugins/plugin.js';
export { Lacking } from './plugins/problem.js';
export { registerBuiltIns, registerPackage } from './plugins/registry.js';
export { suitedTo } from './pretty/pretty-layout.js';
export { hasRoomFor, occupy } from './runtime/budget.js';
export { markBuiltIn } from './runtime/built-in.js';
export { absolutePath, afterConfiguring, configuring, workingFolder } from './runtime/configuring.js';
export { reading } from './runtime/reentrancy.js';
export { inTime, withPresentTimeout } from './runtime/timeouts.js';
export { troubleOf, type Trouble } from './status/health.js';
export { reportCount } from './status/status.js';
export { Bytes, copyWords, writeIsoTime } from './text/bytes.js';
export { decoderFor } from './text/charset.js';
export { hexEscape, safeWord } from './text/escape.js';
export { abridged, fitJson, greatest, type Measure } from './text/fit.js';
export { detached, interned } from './text/strings.js';
export type { Notation } from './text/notation.js';
export { KeyCache } from './text/key-cache.js';
export { withLineFeeds } from './text/lines.js';
export { randomId } from './text/random-id.js';
export { likelyMeant, suggesting } from './text/suggest.js';
export { parseDatePattern } from './time/date-pattern.js';
export { knownZoneId } from './time/zone.js';
export { CUT, KEPT_MEMBERS } from './value/bounds.js';
export { errorOfData, errorOfStack, isStack } from './value/error-from-data.js';
export { errorHead, errorMessage } from './value/error-parts.js';
export { extendFields, withTextOf } from './value/field-view.js';
export { isMap, isObject, isRecord, isSet, mergeFields } from './value/fields.js';
export { Formatted } from './value/formatted.js';
export { grouped, isCredential, isPairList, maskedHeaders, maskedUrl } from './value/headers.js';
export { summaryOf } from './value/http.js';
export { resolvedShapeOf, MAX_LEVELS } from './value/resolved-copy.js';
export type { PlainData } from './value/plain-data.js';
export { NOT_PLAIN } from './value/remake-plain.js';
export { remake, Unchanging, type Visitor } from './value/remake.js';
export { ownShape, putHidden, type Copier, type Member, type Shape } from './value/shapes.js';
export { forText } from './value/text.js';
export { asText, INSPECT } from './value/view.js';
export { absent } from './platform/web/absent.js';
