const MINUTE = 60_000;

/** A time zone. */
export interface Zone {
  /** Milliseconds to add to `time` to get the wall clock. */
  offsetAt(time: number): number;
  /** Such as `EST`, or `Eastern Standard Time`. */
  nameAt(time: number, style: 'short' | 'long'): string;
}

const localZone: Zone = {
  offsetAt: (time) => -new Date(time).getTimezoneOffset() * MINUTE,
  nameAt: (time, style) => zoneName(undefined, time, style),
};

/** The zone for an id such as `Asia/Tokyo`, `UTC` or `GMT+8`; the process's own without one. Throws if unknown. */
export function zoneFor(id?: string): Zone {
  if (id === undefined || id === '') return localZone;
  if (id === 'UTC' || id === 'GMT')
    return {
      offsetAt: () => 0,
      nameAt: (time, style) => (style === 'short' || id === 'GMT' ? id : zoneName(id, time, style)),
    };
  const fixed = /^(?:GMT|UTC)?([+-])(\d\d?):?(\d\d)?$/.exec(id);
  if (fixed) {
    const offset = Number(`${fixed[1]}1`) * (Number(fixed[2]) * 60 + Number(fixed[3] ?? 0)) * MINUTE;
    return { offsetAt: () => offset, nameAt: () => `GMT${formatOffset(offset, ':')}` };
  }
  return namedZone(id);
}

function namedZone(id: string): Zone {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset' });
  } catch {
    throw new RangeError(`"${id}" is not a time zone. Use a name such as Europe/Berlin, UTC or GMT+8.`);
  }
  // Intl is slow, and offsets change only on whole minutes.
  let minute = NaN;
  let offset = 0;
  return {
    offsetAt(time) {
      if (Math.floor(time / MINUTE) !== minute) {
        minute = Math.floor(time / MINUTE);
        const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(time)) ?? [];
        offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
      }
      return offset;
    },
    nameAt: (time, style) => zoneName(id, time, style),
  };
}

/** Each locale abbreviates only the zones near it, and writes the rest as `GMT+1`. */
const LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-ZA', 'en-CA', 'en-SG', 'en-HK', 'ja-JP'];
const names = new Map<string, string>();

function zoneName(timeZone: string | undefined, time: number, style: 'short' | 'long'): string {
  const key = `${timeZone ?? process.env.TZ} ${style} ${Math.floor(time / (15 * MINUTE))}`;
  if (!names.has(key)) {
    if (names.size > 100) names.clear();
    const nameIn = (locale: string, timeZoneName: 'short' | 'long'): string =>
      new Intl.DateTimeFormat(locale, { timeZone, timeZoneName })
        .formatToParts(time)
        .find(({ type }) => type === 'timeZoneName')!.value;
    const long = nameIn('en-US', 'long');
    const locale = LOCALES.find((candidate) => /^[A-Z]+$/.test(nameIn(candidate, 'short')));
    const initials = /\d/.test(long) ? long : long.replace(/[^A-Z]/g, '');
    names.set(key, style === 'long' ? long : locale ? nameIn(locale, 'short') : initials);
  }
  return names.get(key)!;
}

/** `+0530` or `+05:30`. */
export function formatOffset(offset: number, separator: string): string {
  const minutes = Math.floor(Math.abs(offset) / MINUTE);
  const two = (value: number): string => String(value).padStart(2, '0');
  return `${offset < 0 ? '-' : '+'}${two(Math.floor(minutes / 60))}${separator}${two(minutes % 60)}`;
}
