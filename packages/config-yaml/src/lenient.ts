import type { ConfigurationSource } from '@millrace/core';
import { checkDepth, hasRoomFor, type Tape } from '@millrace/core/internal';
import { configurationError } from '@millrace/core/spi';
import type { CST, Document, Scalar } from 'yaml';
import { extentOf } from './lenient-scalar.js';
import loadLenient from './load-lenient.cjs';
import { Recorder } from './recorder.js';

/** The most that this parser takes of the heap for a character. */
const CHARACTER_BYTES = 600;

/**
 * Reads what people write and Log4j takes, though it is not quite YAML: a closing brace below its key, a tab in a flow
 * map, a pasted escape character. This parser needs far more memory than the strict one, so it comes second.
 * Undefined if the text is beyond it.
 */
export function recordLeniently(text: string, source: ConfigurationSource): Tape | undefined {
  if (!hasRoomFor(text.length * CHARACTER_BYTES)) return undefined;
  const { isAlias, isMap, isSeq } = loadLenient();
  const recorder = new Recorder(source, text);

  function add(node: unknown): void {
    const { anchor, range, tag, srcToken } = (node ?? {}) as Partial<Scalar.Parsed>;
    if (isAlias(node)) return recorder.alias(node.source, range![0]);
    if (!isMap(node) && !isSeq(node)) return recorder.scalar(srcToken && extentOf(srcToken, text), tag, anchor);
    recorder.open(isMap(node) ? 'map' : 'list', anchor, range![0]);
    for (const member of isMap(node) ? node.items.flatMap(({ key, value }) => [key, value]) : node.items) add(member);
    recorder.close();
  }

  for (const {
    errors: [error],
    contents,
  } of documentsOf(text, source)) {
    if (error) {
      // The strict parser may have stopped at something that is no mistake here.
      const hint = error.code === 'BAD_DQ_ESCAPE' ? ' Put a Windows path in single quotes.' : '';
      throw configurationError(`This is not valid YAML: ${error.message}.${hint}`, source.positionAt(error.pos[0]));
    }
    add(contents);
  }
  return recorder.tape;
}

function documentsOf(text: string, source: ConfigurationSource): Iterable<Document.Parsed> {
  // With its known tags, the parser would make dates, bytes and sets of what the strict one leaves as it is written.
  const options = { schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false, keepSourceTokens: true };
  const composer = new (loadLenient().Composer)(options);
  // It would keep an Error, with its stack, for every mistake and warning, and each character can be one.
  const keep = composer['onError'] as (at: unknown, code: string, message: string) => void;
  let errors = 0;
  composer['onError'] = (at: unknown, code: string, message: string, isWarning?: boolean): void => {
    if (!isWarning && errors++ === 0) keep(at, code, message);
  };
  return composer.compose(tokensOf(text, source), true, text.length);
}

/** Stops at the first stray token and at the limit of nesting, where the parser would go on and hold all the rest. */
function* tokensOf(text: string, source: ConfigurationSource): Generator<CST.Token> {
  const { Lexer, Parser } = loadLenient();
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    // Twice the limit, as for the strict parser. The exact one is applied to the data.
    checkDepth(parser.stack.length / 2, () => source.positionAt(parser.offset));
  }
  yield* parser.end();
}
