// The same lines written by hand, with no logger: the line's shape is fixed, and nothing is escaped or configured.
import fs from 'node:fs';
import os from 'node:os';
import { BOUND, fields, NAME, USER } from '../work.js';

const batch = Buffer.allocUnsafeSlow(64 * 1024);
const view = new DataView(batch.buffer);
const end = { at: 0 };

/** Fixed text, as the eight-byte words that are the fastest thing to copy. */
function fixed(text) {
  const bytes = new TextEncoder().encode(text.padEnd(Math.ceil(text.length / 8) * 8));
  return { size: text.length, words: new Float64Array(bytes.buffer) };
}

function copy({ size, words }) {
  for (let index = 0; index < words.length; index++) view.setFloat64(end.at + index * 8, words[index], true);
  end.at += size;
}

function ascii(text) {
  for (let index = 0; index < text.length; index++) batch[end.at + index] = text.charCodeAt(index);
  end.at += text.length;
}

function whole(value) {
  let at = end.at + 1;
  for (let limit = 10; limit <= value; limit *= 10) at++;
  const start = end.at;
  end.at = at;
  for (let rest = value; at > start; rest = (rest / 10) | 0) batch[--at] = 48 + (rest % 10);
}

const [BY, NEWLINE] = [' by ', '\n'].map(fixed);
const [NAMED, TOTAL, PAID, UNPAID] = [
  ',"user":"',
  '","total":',
  ',"paid":true,"msg":"order placed"}\n',
  ',"paid":false,"msg":"order placed"}\n',
].map(fixed);

export function open({ output, file }) {
  const fd = fs.openSync(file, 'a');
  const constant = JSON.stringify({ pid: process.pid, hostname: os.hostname(), name: NAME, ...BOUND }).slice(1, -1);
  const isBatched = output !== 'each';
  const last = { time: NaN, head: undefined };

  function flush() {
    fs.writeSync(fd, batch, 0, end.at);
    end.at = 0;
  }

  function begin(headAt) {
    if (isBatched && end.at === 0) setImmediate(flush);
    const now = Date.now();
    if (now !== last.time) last.head = fixed(headAt((last.time = now)));
    copy(last.head);
  }

  const textHead = (time) => `${new Date(time).toISOString().slice(0, -1)} [main] INFO  ${NAME} - order `;
  const jsonHead = (time) => `{"level":30,"time":${time},${constant},"orderId":`;

  return {
    text(i) {
      begin(textHead);
      whole(i);
      copy(BY);
      ascii(USER);
      copy(NEWLINE);
      if (!isBatched) flush();
    },
    json(i) {
      const { orderId, user, total, paid } = fields(i);
      begin(jsonHead);
      whole(orderId);
      copy(NAMED);
      ascii(user);
      copy(TOTAL);
      ascii(`${total}`);
      copy(paid ? PAID : UNPAID);
      if (!isBatched) flush();
    },
    disabled() {},
    close: flush,
  };
}
