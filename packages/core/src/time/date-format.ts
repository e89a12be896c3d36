import { occupy } from '../runtime/budget.js';
import { numberText } from '../text/strings.js';
import { parseDatePattern } from './date-pattern.js';
import { fieldFor, type Piece } from './letters.js';
import { zoneFor, type Zone } from './zone.js';

/** What a usual pattern takes on the heap once compiled, and the most for each character of a longer one. */
const [USUAL_BYTES, LETTER_BYTES] = [3000, 400];

/** For DateTimeFormatter's letters, the older ones of the same unit. */
const SAME_UNIT: Readonly<Record<string, string>> = { u: 'y', e: 'E', c: 'E', g: 'd', A: 'S', N: 'S' };

/** A date pattern of Java's, or one of Log4j's named ones such as `ISO8601`, compiled for one zone. */
export class DateFormat {
  readonly zone: Zone;
  /** The pattern letters in use, one for each field. */
  readonly letters: string = '';
  /** @internal What its author may not expect. */
  readonly note: string | undefined;
  readonly #parts: ((wall: Date, time: number) => Piece)[] = [];
  #second = NaN;
  #pieces: Piece[] = [];

  /** Throws if the pattern or the zone is not valid. */
  constructor(pattern: string = 'DEFAULT', zoneId?: string, locale?: string) {
    occupy(USUAL_BYTES + Math.max(pattern.length - 30, 0) * LETTER_BYTES);
    const zone = (this.zone = zoneFor(zoneId));
    if (pattern === 'UNIX' || pattern === 'UNIX_MILLIS') {
      this.letters = pattern === 'UNIX' ? 's' : 'S';
      this.#parts.push((_, time) => (pattern === 'UNIX' ? `${time / 1000}` : (millis) => numberText(time + millis)));
      return;
    }
    const { tokens, isNew } = parseDatePattern(pattern);
    let padding = 0;
    for (const token of tokens) {
      if (typeof token === 'string') {
        this.#parts.push(() => token);
        continue;
      }
      const { letter, width } = token;
      const least = padding;
      padding = letter === 'p' ? width : 0;
      if (padding > 0) continue;
      const field = fieldFor(letter, width, isNew, locale);
      if (!field)
        throw new RangeError(`"${letter}" has no meaning in the date pattern "${pattern}". Put text in single quotes.`);
      this.#parts.push((wall, time) => padded(field(wall, width, time, zone), least));
      this.letters += (isNew && SAME_UNIT[letter]) || letter;
      if (letter === 'S' && width > 3 && !isNew)
        this.note = `As before Log4j 2.25, ${'S'.repeat(width)} writes milliseconds with zeros in front. For a fraction of the second, use ${'n'.repeat(width)}.`;
    }
  }

  format(time: number): string {
    const second = Math.floor(time / 1000) * 1000;
    if (second !== this.#second) this.#beginSecond(second);
    let text = '';
    for (const piece of this.#pieces) text += typeof piece === 'string' ? piece : piece(Math.floor(time - second));
    return text;
  }

  #beginSecond(second: number): void {
    const wall = new Date(second + this.zone.offsetAt(second));
    const runs: Piece[][] = [[]];
    for (const part of this.#parts) {
      const piece = part(wall, second);
      if (typeof piece === 'string') runs.at(-1)!.push(piece);
      else runs.push([piece], []);
    }
    this.#pieces = runs.map((run) => (typeof run[0] === 'function' ? run[0] : run.join('')));
    this.#second = second;
  }
}

function padded(piece: Piece, width: number): Piece {
  if (width === 0) return piece;
  return typeof piece === 'string' ? piece.padStart(width) : (millis) => piece(millis).padStart(width);
}
