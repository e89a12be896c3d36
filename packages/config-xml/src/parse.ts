import type { ConfigurationSource } from '@millrace/core';
import { configurationError, MAX_DEPTH } from '@millrace/core/spi';
import type { ParserOptions, XmlDocument, XmlElement, XmlError } from '@rgrove/parse-xml';
import { EntityError, entityResolver } from './entities.js';
import loadParserClass from './load-parser-class.cjs';
import loadParser from './load-parser.cjs';

export const TOO_DEEP: string = `The elements nest more than ${MAX_DEPTH} levels deep.`;

/** Up to this length the library's own errors take a few megabytes, and its quicker start is worth more. */
const SHORT = 100_000;
const INVALID = 'Invalid character';
const INVALID_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** The parser's tree of a text. Throws a ConfigurationError if that is not well formed. */
export function parse(source: ConfigurationSource): XmlElement {
  // The text is decoded already, and blanking the declaration forgives space before it.
  const text = source.text.replace(/^\ufeff?\s*<\?xml\s[^>]*\?>/i, (declaration) => ' '.repeat(declaration.length));
  const parseXml = text.length > SHORT ? parseWithoutExcerpts : loadParser().parseXml;
  try {
    return parseXml(text, { includeOffsets: true, resolveUndefinedEntity: entityResolver(text) }).root!;
  } catch (error) {
    if (error instanceof EntityError)
      throw configurationError(error.message, source.positionAt(text.lastIndexOf(error.reference)));
    if (error instanceof RangeError) throw configurationError(TOO_DEEP, source.positionAt(0));
    const { message, pos } = error as Partial<XmlError> & Error;
    if (pos === undefined) throw error;
    const reason = message.replace(/ \(line \d+, column \d+\)[^]*/, '');
    // The parser misplaces an invalid character that follows an astral one.
    const offset = reason === INVALID ? text.search(INVALID_CHARACTER) : offsetOf(pos, text);
    throw configurationError(`This is not well-formed XML: ${reason}.`, source.positionAt(offset));
  }
}

/** For an error, the library takes apart the line or the text before it, at 32 bytes of the heap for each character. */
function parseWithoutExcerpts(text: string, options: ParserOptions): XmlDocument {
  class Parser extends loadParserClass().Parser {
    override error(message: string): XmlError {
      const { charIndex } = this['scanner'] as { charIndex: number };
      return Object.assign(new Error(message) as XmlError, { pos: charIndex });
    }

    override validateChars(piece: string): void {
      if (INVALID_CHARACTER.test(piece)) throw this.error(INVALID);
    }
  }
  return new Parser(text, options).document;
}

/** The parser counts code points. */
function offsetOf(codePoints: number, text: string): number {
  let offset = 0;
  for (let count = 0; count < codePoints; count++) offset += text.codePointAt(offset)! > 0xffff ? 2 : 1;
  return offset;
}
