// Loki stores the valid lines of a request before it answers 400 for the rest, and asks that none be sent again. Its answer
// is text, which gives the limit that was broken, and from that follows which lines it has left out.
import { Refusal, type Entry, type Receipt } from '@millrace/shipping/internal';
import { textOf } from './format.js';

interface Line {
  readonly labels: Readonly<Record<string, string>>;
  readonly time: number;
  readonly text: string;
}

interface Complaint {
  readonly form: RegExp;
  readonly cause: string;
  /** Which lines it is about, given the groups of `form`. */
  choose(groups: readonly string[], lines: readonly Line[]): (line: Line) => boolean;
}

/** Times are given in whole seconds, and only some versions list every line. */
const COMPLAINTS: readonly Complaint[] = [
  {
    form: /max entry size '(\d+)' bytes exceeded/gi,
    cause: "a line is longer than Loki's max_line_size. Set maxEventSize to that.",
    choose:
      ([limit]) =>
      ({ text }) =>
        Buffer.byteLength(text) > Number(limit),
  },
  {
    form: /timestamp too old: (\S+), oldest acceptable timestamp is: ([\w:.+-]+)/gi,
    cause: "a line is older than Loki's reject_old_samples_max_age.",
    choose:
      ([own, oldest]) =>
      ({ time }) =>
        time < Math.max(Date.parse(own!) + 1000, Date.parse(oldest!)),
  },
  {
    form: /timestamp too new: ([\w:.+-]+)/gi,
    cause: "a line is from Loki's future. Is a clock wrong?",
    choose:
      ([own]) =>
      ({ time }) =>
        time >= Date.parse(own!),
  },
  {
    form: /stream '(\{.*?\})' has (?:\d+ label names|label \w+ too long)|missing required labels .*? stream '(\{.*?\})'/gi,
    cause: "a stream's labels are too many, too long, or not those that Loki requires.",
    choose([first, second], lines) {
      const shared = ({ labels }: Line): number => {
        const pairs = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
        return pairs.every((pair) => (first ?? second!).includes(pair)) ? pairs.length : 0;
      };
      // Loki adds labels of its own, so the stream that it means is the fullest that fits.
      const most = lines.reduce((count, line) => Math.max(count, shared(line)), 1);
      return (line) => shared(line) === most;
    },
  },
];

export function readLokiRefusal(answer: string, batch: readonly Entry[]): Receipt | undefined {
  const ignored = [...answer.matchAll(/total ignored: (\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  const lines = batch.map(lineOf);
  const refusals = new Map<Entry, Refusal>();
  for (const { form, cause, choose } of COMPLAINTS) {
    const refusal = new Refusal(`it answered 400: ${cause}`, 'event');
    for (const [, ...groups] of new Map([...answer.matchAll(form)].map((match) => [match[0], match])).values()) {
      const isMeant = choose(groups, lines);
      for (const [at, line] of lines.entries()) if (isMeant(line)) refusals.set(batch[at]!, refusal);
    }
  }
  if (ignored + refusals.size === 0) return undefined;
  const discarded = Math.min(ignored, batch.length - refusals.size);
  return { refusals, discarded, reason: 'they are too far behind the newest line of their stream.' };
}

function lineOf(entry: Entry): Line {
  const [labels, [nanoseconds, text]] = JSON.parse(`[${textOf(entry).replace('\n', ',')}]`) as [
    Line['labels'],
    string[],
  ];
  return { labels, time: Number(nanoseconds!.slice(0, -6)), text: text! };
}
