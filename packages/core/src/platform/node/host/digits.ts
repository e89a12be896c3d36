// Numbers and times as ASCII, with no string between. Each function writes at `at`, where there must be room for
// MAX_DIGITS bytes, and returns where it ended. It returns LEFT for a rare value, which the engine is left to write.

export const MAX_DIGITS: number = 32;
export const LEFT: number = -1;

const [ZERO, POINT, MINUS, COLON] = [0x30, 0x2e, 0x2d, 0x3a];
const ZEROS = 0x30303030;
const POINT_AND_ZEROS = 0x3030302e;
const E4 = 10_000;
const E8 = 100_000_000;

/** A double holds each of these exactly. */
const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** What `String(value)` gives. */
export function putNumber(view: DataView, at: number, value: number): number {
  // The sign is always written, and kept or not: a branch here could not be foreseen.
  view.setUint8(at, MINUS);
  const start = at + Number(value < 0);
  const size = Math.abs(value);
  if (!Number.isSafeInteger(size)) {
    // Prices and durations have few decimals. Where three give the number back exactly, they are its shortest form.
    const thousandths = nearest(size * 1000);
    if (thousandths < 0x7fffffff && thousandths / 1000 === size) return putThousandths(view, start, thousandths | 0);
    return size >= 1e-6 && size < 1e15 ? putFraction(view, start, size) : LEFT;
  }
  if (size < E8) return putWhole(view, start, size);
  const high = Math.floor(size / E8);
  return putEight(view, putWhole(view, start, high), (size - high * E8) | 0);
}

/** A whole number from 0 to 2^31 - 1. */
export function putWhole(view: DataView, at: number, value: number): number {
  const whole = value | 0;
  if (whole < E4) return putFirst(view, at, whole);
  if (whole >= E8) return putEight(view, putFirst(view, at, (whole / E8) | 0), whole % E8);
  const end = putFirst(view, at, (whole / E4) | 0);
  view.setInt32(end, fourDigits(whole % E4) | ZEROS, true);
  return end + 4;
}

/** A number below 10,000, without the zeros before it. */
function putFirst(view: DataView, at: number, value: number): number {
  const digits = fourDigits(value);
  const marked = digits | 0x01000000;
  const zeros = (31 - Math.clz32(marked & -marked)) >> 3;
  view.setInt32(at, (digits | ZEROS) >> (8 * zeros), true);
  return at + 4 - zeros;
}

function putEight(view: DataView, at: number, value: number): number {
  view.setInt32(at, fourDigits((value / E4) | 0) | ZEROS, true);
  view.setInt32(at + 4, fourDigits(value % E4) | ZEROS, true);
  return at + 8;
}

/** The digits of a number below 10,000, one in each byte and the first in the lowest. Both pairs are split at once. */
function fourDigits(value: number): number {
  const hundreds = (value / 100) | 0;
  const pairs = hundreds | ((value - 100 * hundreds) << 16);
  // Below 100, to multiply by 103 / 1024 is to divide by 10.
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - 10 * tens) << 8);
}

function putThousandths(view: DataView, at: number, thousandths: number): number {
  const point = putWhole(view, at, (thousandths / 1000) | 0);
  const decimals = fourDigits(thousandths % 1000);
  view.setInt32(point, decimals | POINT_AND_ZEROS, true);
  return point + 4 - (Math.clz32(decimals) >> 3);
}

const bits = new DataView(new ArrayBuffer(8));
/** The exponent, as a double stores it, of 0.000001. */
const LEAST_EXPONENT = 1003;
/** For each exponent from there on, half the distance between two doubles. */
const REACHES = new Float64Array(70).fill(Number.EPSILON / 0x200000);
for (let at = 1; at < REACHES.length; at++) REACHES[at] = 2 * REACHES[at - 1]!;
/** Closer calls than this are left to the engine, since the sums below may be off by a ten-millionth. */
const DOUBT = 1e-5;

/**
 * The fewest digits that are nearer to `value` than to any other double. It is scaled to 17 digits, which always are,
 * and then rounded to 15, 16 or 17. Any that are fewer than 15 are those 15 without their last zeros.
 */
function putFraction(view: DataView, at: number, value: number): number {
  // How many digits stand before the point. It is -2 for 0.001.
  let wholeDigits = 0;
  if (value >= 1) while (value >= POWERS[wholeDigits]!) wholeDigits++;
  else while (value * POWERS[1 - wholeDigits]! < 1) wholeDigits--;
  const scale = POWERS[17 - wholeDigits]!;
  const scaled = value * scale;
  let high = (scaled * 1e-8) | 0;
  const low = scaled - high * E8 + roundingError(value, scale);

  bits.setFloat64(0, value, true);
  const reach = REACHES[(bits.getInt32(4, true) >> 20) - LEAST_EXPONENT]! * scale;

  const of15 = 100 * nearest(low * 0.01);
  const of16 = 10 * nearest(low * 0.1);
  const of17 = nearest(low);
  const off15 = Math.abs(of15 - low);
  const off16 = Math.abs(of16 - low);
  const isClose = Math.abs(off15 - reach) < DOUBT || Math.abs(off16 - reach) < DOUBT;
  if (isClose || 5 - off16 < DOUBT || 0.5 - Math.abs(of17 - low) < DOUBT) return LEFT;
  // Which of the three it is cannot be foreseen, so it is chosen without a branch.
  let rest = (of17 | 0) + (-Number(off16 < reach) & (of16 - of17)) + (-Number(off15 < reach) & (of15 - of16));
  const carry = (rest >> 31) + Number(rest >= E8);
  high += carry;
  rest -= carry * E8;
  if (high < E8 || high >= 10 * E8) return LEFT;

  view.setInt32(at, ZEROS);
  view.setInt32(at + 4, ZEROS);
  const first = wholeDigits > 0 ? at + 1 : at + 2 - wholeDigits;
  view.setUint8(first, ZERO + ((high / E8) | 0));
  let end = putEight(view, first + 1, high % E8);
  if (rest > 0) end = putEight(view, end, rest);
  // The last zeros are mostly among the last four digits, and so are counted without a branch.
  const last = fourDigits(rest % E4);
  if (last !== 0) end -= Math.clz32(last) >> 3;
  else while (view.getUint8(end - 1) === ZERO) end--;
  for (let to = at; to < at + wholeDigits; to++) view.setUint8(to, view.getUint8(to + 1));
  view.setUint8(at + Math.max(wholeDigits, 1), POINT);
  return end;
}

/** `Math.round` has a branch, which is foreseen wrongly half of the time. */
function nearest(value: number): number {
  return Math.floor(value + 0.5);
}

/** What `a * b` loses by rounding, exactly. Halves of 26 bits multiply without loss, as Dekker showed. */
function roundingError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

const DAY = 86_400_000;
/** The start of the year 10000, from which on a year has a sign and six digits. */
const END_OF_TIME = 253_402_300_800_000;
const [LETTER_T, LETTER_Z] = [0x54, 0x5a];

/** What `toISOString` gives, which takes V8 ten times as long. */
export function putIsoTime(view: DataView, at: number, time: number): number {
  if (!(time >= 0 && time < END_OF_TIME)) return LEFT;
  const days = Math.floor(time / DAY);
  const millis = (time - days * DAY) | 0;
  // Years are counted from 1 March of the year 0, so that a leap day is the last of its year.
  const quarters = (4 * (days + 719_468) + 3) | 0;
  const inCentury = (quarters % 146_097) | 3;
  const inYear = (inCentury % 1461) >> 2;
  const months = ((5 * inYear + 2) / 153) | 0;
  const year = 100 * ((quarters / 146_097) | 0) + ((inCentury / 1461) | 0) + (months < 10 ? 0 : 1);

  const date = fourDigits(100 * (((months + 2) % 12) + 1) + inYear - (((153 * months + 2) / 5) | 0) + 1) | ZEROS;
  const minutes = (millis / 60_000) | 0;
  const clock = fourDigits(100 * ((minutes / 60) | 0) + (minutes % 60)) | ZEROS;

  view.setInt32(at, fourDigits(year) | ZEROS, true);
  putPair(view, at + 4, MINUS, date);
  putPair(view, at + 7, MINUS, date >> 16);
  putPair(view, at + 10, LETTER_T, clock);
  putPair(view, at + 13, COLON, clock >> 16);
  putPair(view, at + 16, COLON, (fourDigits(((millis / 1000) | 0) % 60) | ZEROS) >> 16);
  view.setInt32(at + 19, fourDigits(millis % 1000) | POINT_AND_ZEROS, true);
  view.setUint8(at + 23, LETTER_Z);
  return at + 24;
}

/** A separator, and the two digits in the low half of `digits`. */
function putPair(view: DataView, at: number, separator: number, digits: number): void {
  view.setUint8(at, separator);
  view.setUint16(at + 1, digits, true);
}
