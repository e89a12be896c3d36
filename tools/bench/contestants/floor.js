// The same lines written by hand, with no logger: nothing is escaped, and nothing can be configured.
import fs from 'node:fs';
import os from 'node:os';
import { BOUND, fields, NAME, USER } from '../work.js';

export function open({ output, file }) {
  const fd = fs.openSync(file, 'a');
  const constant = JSON.stringify({ pid: process.pid, hostname: os.hostname(), name: NAME, ...BOUND }).slice(1, -1);
  let [time, head, batch] = [0, '', ''];

  function flush() {
    fs.writeSync(fd, batch);
    batch = '';
  }

  function write(line) {
    if (output === 'each') return fs.writeSync(fd, line);
    if (batch === '') setImmediate(flush);
    return (batch += line);
  }

  return {
    text(i) {
      const now = Date.now();
      if (now !== time) head = `${new Date((time = now)).toISOString().slice(0, -1)} [main] INFO  ${NAME} - `;
      write(`${head}order ${i} by ${USER}\n`);
    },
    json(i) {
      const { orderId, user, total, paid } = fields(i);
      write(
        `{"level":30,"time":${Date.now()},${constant},"orderId":${orderId},"user":"${user}","total":${total},"paid":${paid},"msg":"order placed"}\n`,
      );
    },
    disabled() {},
    close: flush,
  };
}
