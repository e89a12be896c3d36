import type { ConfigNode, ConfigurationSource } from '@millrace/core';
import { checkRoom, Tape } from '@millrace/core/internal';
import { configurationError, rootFromData } from '@millrace/core/spi';
import loadParser from './load-parser.cjs';

/** The parser puts a run of spaces together one by one, and each takes this much of the heap until the run ends. */
const SPACE_BYTES = 32;

/** The root node of a JSON file, which may have comments, trailing commas and repeated keys. */
export function readJson(source: ConfigurationSource): ConfigNode {
  const { visit, printParseErrorCode } = loadParser();
  for (const { 0: run, index } of source.text.matchAll(/(?<![ \t])[ \t]{10000}[ \t]*/g))
    checkRoom(run.length * SPACE_BYTES, () => source.positionAt(index));
  const tape = new Tape(source);
  const add = (value: unknown, offset: number): void => tape.add(value, offset);
  visit(
    source.text.replace(/^\ufeff/, ' '),
    {
      onObjectBegin: (offset) => tape.open('map', offset),
      onArrayBegin: (offset) => tape.open('list', offset),
      onObjectEnd: () => tape.close(),
      onArrayEnd: () => tape.close(),
      onObjectProperty: add,
      onLiteralValue: add,
      onError(code, offset) {
        const reason = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
        const hint = reason.includes('escape') ? ' In a Windows path, double each backslash or use /.' : '';
        throw configurationError(`This is not valid JSON: ${reason}.${hint}`, source.positionAt(offset));
      },
    },
    { allowTrailingComma: true },
  );
  return rootFromData(tape.data());
}
