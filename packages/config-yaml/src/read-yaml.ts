import type { ConfigNode, ConfigurationSource } from '@millrace/core';
import { checkDepth, checkRoom, withLineFeeds, type Tape } from '@millrace/core/internal';
import { configurationError, MAX_DEPTH, rootFromData } from '@millrace/core/spi';
import type { DocumentDirective, Event } from 'js-yaml';
import { settleBooleans } from './booleans.js';
import { recordLeniently } from './lenient.js';
import loadYaml from './load-yaml.cjs';
import { Recorder, STANDARD_TAGS } from './recorder.js';

/** What one of the parser's events takes on the heap. */
const EVENT_BYTES = 124;

/** The root node of a YAML file, which may have anchors, merge keys and repeated keys. */
export function readYaml(source: ConfigurationSource): ConfigNode {
  const root = rootFromData(record(source).data());
  settleBooleans(root);
  return { ...root, mayBeCut: true };
}

function record(source: ConfigurationSource): Tape {
  const text = withLineFeeds(source.text, /\r(?!\n)/);
  const events = parse(text, source);
  if (!Array.isArray(events)) return events;
  const { EVENT_ID } = loadYaml();
  const recorder = new Recorder(source, text);
  let directives: readonly DocumentDirective[] = [];
  let depth = 0;
  // Each is let go once it is on the tape.
  events.reverse();
  for (let event; (event = events.pop());) {
    if (event.type === EVENT_ID.DOCUMENT) {
      directives = event.directives;
      continue;
    }
    if (event.type === EVENT_ID.POP) {
      if (depth > 0) recorder.close();
      depth = Math.max(depth - 1, 0);
      continue;
    }
    const anchor = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      recorder.alias(anchor!, event.anchorStart - 1);
    } else if (event.type === EVENT_ID.SCALAR) {
      const tag = event.tagStart < 0 ? undefined : tagName(text.slice(event.tagStart, event.tagEnd), directives);
      recorder.scalar(event.valueStart < 0 ? undefined : event, tag, anchor);
    } else {
      recorder.open(event.type === EVENT_ID.MAPPING ? 'map' : 'list', anchor, event.start);
      depth++;
    }
  }
  return recorder.tape;
}

/** The parser gives a tag as it is written: whole in angle brackets, or else as a handle and the rest. */
function tagName(written: string, directives: readonly DocumentDirective[]): string {
  if (written.startsWith('!<')) return written.slice(2, -1);
  const handle = written.slice(0, written.lastIndexOf('!') + 1);
  const declared = directives.filter((directive) => directive.kind === 'tag').find((tag) => tag.handle === handle);
  return (declared?.prefix ?? (handle === '!!' ? STANDARD_TAGS : handle)) + written.slice(handle.length);
}

function parse(text: string, source: ConfigurationSource): Event[] | Tape {
  const { parseEvents, YAMLException } = loadYaml();
  checkRoom(mostEvents(text) * EVENT_BYTES, () => source.positionAt(0));
  // For an excerpt that is never shown, it would list every line of the text. No other code runs until this is undone.
  const { throwAt } = YAMLException;
  YAMLException.throwAt = (_, offset, reason) => throwAt('', offset, reason);
  try {
    return parseEvents(text, { maxDepth: MAX_DEPTH * 2 });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const position = source.positionAt(error.mark?.position ?? 0);
    if (/maxDepth/.test(error.reason)) checkDepth(Infinity, () => position);
    const tape = recordLeniently(text, source);
    if (tape) return tape;
    const hint = /escape|hexadecimal/.test(error.reason) ? ' Put a Windows path in single quotes.' : '';
    throw configurationError(`This is not valid YAML: ${error.reason}.${hint}`, position);
  } finally {
    YAMLException.throwAt = throwAt;
  }
}

/** The parser returns all its events at once, so they are counted beforehand, by the marks that can make one. */
function mostEvents(text: string): number {
  let count = 0;
  // A pair is two, and a comma starts a pair unless a key follows, which is counted itself.
  for (const [, single] of text.matchAll(/(,(?= *\w{1,50}: )|-(?!\S)|[[{])|:(?![\w/])|["'\]}]:|[?,]|^(?:---|\.\.\.)/gm))
    count += single ? 1 : 2;
  return count;
}
