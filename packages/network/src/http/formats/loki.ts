import { clock } from '@millrace/core/internal';
import { fitText } from '../../syslog/fit.js';
import { byGroup, pairWriter, textOf, withoutEnding, type Format, type FormatSettings } from './format.js';
import { readLokiRefusal } from './loki-refusals.js';
import { resourceAttributes } from './resource.js';

/** Loki's default limits for labels. It does not count `service_name`. */
const LABELS = { count: 15, nameSize: 1024, valueSize: 2048 };

const HOUR = 3_600_000;

/** The millisecond of the last event, and how many others have had it. */
const last = { time: 0, count: 0 };

/** Loki's push API, in JSON. The pairs are the labels of a stream, and the layout writes its lines. */
export function loki(settings: FormatSettings): Format {
  let service: string | undefined;
  const labelsOf = pairWriter(settings, (values) => {
    const pairs = Object.entries(values);
    // A stream must have a label.
    if (pairs.length === 0) pairs.push(['service_name', (service ??= resourceAttributes(settings)['service.name']!)]);
    return Object.fromEntries(pairs.map(([key, value]) => [labelName(key), labelValue(value)]));
  });
  return {
    contentType: 'application/json',
    isForStore: true,
    pack: (text, event) =>
      `${labelsOf(event)}\n["${nanosecondsOf(event.time)}",${JSON.stringify(withoutEnding(text).toWellFormed())}]`,
    body(batch) {
      const lateBefore = clock() - HOUR / 2;
      const texts = batch.map((entry) => inItsStream(textOf(entry), lateBefore));
      const streams = byGroup(texts).map(([labels, values]) => `{"stream":${labels},"values":[${values}]}`);
      return Buffer.from(`{"streams":[${streams}]}`);
    },
    readRefusal: readLokiRefusal,
    // Its operator has blocked the tenant for a time, and what is sent meanwhile is thrown away.
    blames: { 260: 'collector' },
  };
}

function labelName(key: string): string {
  return key
    .replace(/\W/g, '_')
    .replace(/^\d|^$/, '_$&')
    .slice(0, LABELS.nameSize);
}

/** Loki takes even the replacement character for a sign of broken text, and refuses the whole request. */
function labelValue(value: string): string {
  const text = value.toWellFormed().replaceAll('\ufffd', '?');
  return Buffer.byteLength(text) <= LABELS.valueSize ? text : fitText(text, LABELS.valueSize, Buffer.byteLength)!;
}

/** Loki keeps only one of several equal lines with one time, so the events of a millisecond are a nanosecond apart. */
function nanosecondsOf(time: number): string {
  last.count = time === last.time ? (last.count + 1) % 1_000_000 : 0;
  last.time = time;
  return `${time}${String(last.count).padStart(6, '0')}`;
}

/**
 * Loki refuses a line that is over an hour older than the newest of its stream, to which any process on any machine may
 * have added. No order of sending can prevent that. So a late line goes to a stream that has only those of its hour.
 */
function inItsStream(packed: string, lateBefore: number): string {
  const end = packed.indexOf('\n');
  const time = Number(packed.slice(end + 3, packed.indexOf('"', end + 3) - 6));
  if (!(time < lateBefore)) return packed;
  const labels = JSON.parse(packed.slice(0, end)) as Record<string, string>;
  if (Object.keys(labels).filter((name) => name !== 'service_name').length >= LABELS.count) return packed;
  const hour = `${new Date(time).toISOString().slice(0, 13)}Z`;
  return JSON.stringify({ late_hour: hour, ...labels }) + packed.slice(end);
}
