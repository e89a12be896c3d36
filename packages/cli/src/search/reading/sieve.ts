// Reading a record costs a hundred times as much as looking for a word in its bytes. So for each term of a query, this
// takes a run of characters that no layout escapes, and rules out text that lacks it. It only ever rules out: `matches`
// judges what is left. Whatever a format may turn into such a run without its being there is let through.
import type { Term } from '@millrace/control/internal';
import { Level } from '@millrace/core';
import type { Format, IsWanted } from '../formats/format.js';

/** Given bytes as Latin-1, false if no record in them can match. */
export type Sieve = (bytes: string) => boolean;

/** What every entry that is accepted has. */
export interface Demands {
  readonly terms: readonly Term[];
  /** Undefined if any level will do. */
  readonly isLevelWanted?: IsWanted | undefined;
}

/** Letters of other scripts count if they have no case. */
const RUN = /[a-zA-Z\d_\p{Lo}-]+/gu;
/** A part of a number. */
const NUMBER = /^-?\d*(?:e-?\d*)?$/;

/** The UTF-8 of a text, as a sieve takes it. */
export function asBytes(text: string): string {
  return /[\u0080-\uffff]/.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** The Kelvin sign and the dotted İ have ASCII in their lower case. */
const [KELVIN, DOTTED_I] = [asBytes('\u212a'), asBytes('\u0130')];
/** A number that JSON may spell in another way than JavaScript: with an exponent, or more digits than are kept. */
const ODD_NUMBER = /[:,[]\s*\\?"?-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d+[\s,}\]]|0\.0{6})/;
// Spelt out, since V8 skips ahead only where it knows each place.
const LONG_NUMBER = new RegExp('[\\d.]'.repeat(16));
/** A list, whose indexes are in the paths of its items. */
const LIST = /[:"] ?\[|\[\s/;

/** Undefined if it could rule out nothing. */
export function sieveFor({ terms, isLevelWanted }: Demands, formats: readonly Format[]): Sieve | undefined {
  const implied = [...formats.map((format) => format.implied), ...Level.values().map(({ name }) => name), '-Infinity']
    .join(' ')
    .toLowerCase();
  const tests = terms.flatMap((term) => {
    const isWords = 'words' in term;
    // These are worked out, and may be in the record in any form.
    if (!isWords && (term.key === 'level' || term.key === 'pid' || term.values.includes('ROOT'))) return [];
    const [text = '', ...others] = isWords ? [term.words] : term.values;
    const runs = (text.match(RUN) ?? []).filter(
      (run) => !implied.includes(run.toLowerCase()) && others.every((other) => other.includes(run)),
    );
    const [longest] = runs.sort((a, b) => b.length - a.length);
    return longest === undefined ? [] : testFor(longest.slice(0, 200), isWords);
  });
  if (isLevelWanted && !isLevelWanted(undefined)) {
    const signs = new Set(formats.flatMap((format) => format.signsOf(isLevelWanted)));
    const anySign = new RegExp(asBytes([...signs].join('|')), 'i');
    tests.push((bytes) => anySign.test(bytes));
  }
  // Another writer's JSON may have an escape for any letter.
  return tests.length === 0 ? undefined : (bytes) => tests.every((test) => test(bytes)) || hasEscape(bytes);
}

function hasEscape(bytes: string): boolean {
  return bytes.includes('\\') && /\\u(?!00[01])/.test(bytes);
}

/** Each has a regular expression to itself, since V8 skips ahead quickly only where there is no choice. */
function testFor(run: string, isWords: boolean): Sieve {
  const wanted = new RegExp(asBytes(run.replace(/[\ud800-\udbff]$/, '')), isWords ? 'i' : '');
  const signs = isWords ? [...(run.includes('k') ? [KELVIN] : []), ...(run.endsWith('i') ? [DOTTED_I] : [])] : [];
  const others = [...(NUMBER.test(run) ? [numberTest(run)] : []), ...(isWords && /^\d+$/.test(run) ? [hasList] : [])];
  return (bytes) =>
    wanted.test(bytes) || signs.some((sign) => bytes.includes(sign)) || others.some((test) => test(bytes));
}

function hasList(bytes: string): boolean {
  return bytes.includes('[') && LIST.test(bytes);
}

/** Odd numbers are slow to look for. One that is not rounded must have the run's digits, but for a point and outer zeros. */
function numberTest(run: string): Sieve {
  const digits = new RegExp(/^\d{4,}$/.test(run) ? [...run.replace(/^0+|0+$/g, '')].join('\\.?') : '');
  return (bytes) => (digits.test(bytes) || LONG_NUMBER.test(bytes)) && ODD_NUMBER.test(bytes);
}
