// What only Millrace's own packages share. It promises nothing: a plugin uses `spi`.
export { guardParts } from './appenders/guard.js';
export { policiesOf } from './configuration/content.js';
export { mentionsGuard } from './configuration/guarding.js';
export { takesBoolean } from './configuration/identify.js';
export { mentionsMask } from './configuration/masks.js';
export { checkDepth, checkRoom, checkWidth, Size } from './configuration/size.js';
export { Tape } from './configuration/tape.js';
export { builders, type KnownBuilder } from './context/factory.js';
export { factoryOf, FormatConfiguration, type FormatFactory } from './context/format.js';
export { contextFor } from './context/log-manager.js';
export { CallEvent } from './event/call-event.js';
export { errorKey } from './event/field-error.js';
export { besideError, listed } from './event/listing.js';
export { asCallerOf } from './event/location.js';
export { loggerName } from './event/logger-name.js';
export { remakeValues } from './event/remake-event.js';
export { telemetryOf, traceFlagsOf } from './event/telemetry.js';
export { presentScope, RequestScope, withoutScope, type Resume } from './event/thread-context.js';
export { isWritingToConsole } from './host/console.js';
export {
  allocate,
  AsyncLocalStorage,
  byteLength,
  clock,
  EOL,
  format,
  joinBytes,
  loop,
  paths,
  processId,
  random,
  threadId,
  utf8Bytes,
  writeText,
} from './host/host.js';
export { outletOf, type Outlet } from './logger/outlet.js';
export { forCheck, forRoute } from './lookups/lookups.js';
export { piecesOf } from './lookups/lookups.js';
export { EVENT_LOOKUPS } from './lookups/sources.js';
export { machine } from './machine/machine.js';
export * from './node/internal.js';
export { Destination, hasExited, HOLD_TIME } from './output/destination.js';
export { DropCount } from './output/drop-count.js';
export { joinMargins, type Margins } from './output/margins.js';
export { checkFunction, checkParts, hasMethod, isAsync, isThenable, wrongArgument } from './plugins/arguments.js';
export { synchronous } from './plugins/functions.js';
export { attributeOf } from './plugins/node.js';
export { Lacking } from './plugins/problem.js';
export { enterPlugins } from './plugins/registry.js';
export { suitedTo } from './pretty/pretty-layout.js';
export { hasRoomFor, occupy } from './runtime/allowance.js';
export { markBuiltIn } from './runtime/built-in.js';
export { absolutePath, afterConfiguring, configuring, workingFolder } from './runtime/configuring.js';
export { reading } from './runtime/flight.js';
export { inTime, withPresentTimeout } from './runtime/patience.js';
export { troubleOf } from './status/health.js';
export { reportCount } from './status/status.js';
export { Bytes, copyWords } from './text/bytes.js';
export { abridged, fitJson, fitText, greatest, type Measure } from './text/fit.js';
export { interned } from './text/strings.js';
export { KeyCache } from './text/key-cache.js';
export { withLineFeeds } from './text/lines.js';
export { randomId } from './text/random-id.js';
export { likelyMeant, suggesting } from './text/suggest.js';
export { knownZoneId } from './time/zone.js';
export { errorHead, errorMessage } from './value/error-parts.js';
export { isMap, isObject, isSet } from './value/fields.js';
export { Formatted } from './value/formatted.js';
export { grouped, isCredential, isPairList, maskedUrl } from './value/headers.js';
export { summaryOf } from './value/http.js';
export { likenessOf, MAX_LEVELS } from './value/likeness.js';
export { NOT_PLAIN } from './value/remake-plain.js';
export { remake, type Treatment } from './value/remake.js';
export { putHidden, type Copier, type Member, type Shape } from './value/shapes.js';
export { forText } from './value/text.js';
export { asText, INSPECT } from './value/view.js';
export { absent } from './web/absent.js';
