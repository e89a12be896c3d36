import os from 'node:os';
import { LogManager, ThreadContext } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  freePort,
  lines,
  numbered,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { expect, onTestFinished, test } from 'vitest';
import { accepting, launch } from './servers.js';

const PROPERTIES = [
  'syslogfacility-text',
  'syslogseverity-text',
  'hostname',
  'app-name',
  'procid',
  'msgid',
  'msg',
  'rawmsg',
  '$!rfc5424-sd',
];

/** Starts rsyslog, which writes what it parses from each record as a line of JSON. */
async function rsyslog() {
  const folder = certificates();
  const ports = { TCP: await freePort(), SSL: await freePort(), UDP: await freePort() };
  const fields = PROPERTIES.map((name) => `property(outname="${name}" name="${name}" format="jsonf")`);
  const config = folder.write(
    'rsyslog.conf',
    `global(workDirectory="${folder.dir}" maxMessageSize="64k" defaultNetstreamDriverCAFile="${folder.path('ca.pem')}"
       defaultNetstreamDriverCertFile="${folder.path('server.pem')}" defaultNetstreamDriverKeyFile="${folder.path('server.key')}")
     module(load="imudp") module(load="imptcp") module(load="mmpstrucdata")
     module(load="imtcp" streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="x509/certvalid")
     template(name="json" type="list" option.jsonf="on") { ${fields.join(' ')} }
     ruleset(name="all") { action(type="mmpstrucdata") action(type="omfile" file="${folder.path('out')}" template="json") }
     input(type="imudp" address="127.0.0.1" port="${ports.UDP}" ruleset="all")
     input(type="imtcp" address="127.0.0.1" port="${ports.SSL}" ruleset="all")
     input(type="imptcp" address="127.0.0.1" port="${ports.TCP}" ruleset="all")`,
  );
  let server;
  const start = async () =>
    (server = await launch(ports.TCP, 'rsyslogd', ['-n', '-f', config, '-i', folder.path('pid')]));
  await start();
  onTestFinished(() => server.stop());
  await accepting(ports.SSL);
  const ssl = `<Ssl><TrustStore location="${folder.path('ca.pem')}"/><KeyStore location="${folder.path('client.p12')}" password="changeit"/></Ssl>`;
  return {
    start,
    stop: () => server.stop(),
    records: () => lines(folder.read('out')).map((line) => JSON.parse(line)),
    open: (type, protocol, attributes = '', children = '') =>
      configure(
        xml(
          `<${type} name="A" host="127.0.0.1" port="${ports[protocol]}" protocol="${protocol}" reconnectionDelayMillis="100" ${attributes}>${protocol === 'SSL' ? ssl : ''}${children}</${type}>`,
        ),
      ).log,
  };
}

const FORGED = 'é\n<0>1 - evil - - - - forged';

test.each(['TCP', 'SSL', 'UDP'])('rsyslog parses every field of an RFC 5424 record over %s', async (protocol) => {
  const { open, records } = await rsyslog();
  const log = open('Syslog', protocol, 'format="RFC5424" appName="shop" messageId="ORDER" facility="LOCAL3"');
  ThreadContext.run({ user: 'a"b]c\\d' }, () => log.warn({ n: 1 }, FORGED));
  log.info('second');
  await eventually(() => expect(records()).toHaveLength(2));
  expect(records()[0]).toMatchObject({
    'syslogfacility-text': 'local3',
    'syslogseverity-text': 'warning',
    hostname: os.hostname(),
    'app-name': 'shop',
    procid: String(process.pid),
    msgid: 'ORDER',
    msg: FORGED.replace('\n', '\\n'),
  });
  expect(JSON.parse(records()[0]['$!rfc5424-sd'])).toEqual({ 'mdc@32473': { n: '1', user: 'a"b]c\\d' } });
});

test.each(['TCP', 'SSL', 'UDP'])('and of a BSD record over %s', async (protocol) => {
  const { open, records } = await rsyslog();
  open('Syslog', protocol).error(`shop: ${FORGED}`);
  const expected = {
    'syslogfacility-text': 'local0',
    'syslogseverity-text': 'err',
    'app-name': 'shop',
    msg: ` ${FORGED.replace('\n', '\\n')}`,
  };
  await eventually(() => expect(records()).toMatchObject([expected]));
});

test.each([
  ['Syslog', 'TCP', 'format="RFC5424"', ''],
  ['Syslog', 'SSL', 'format="RFC5424"', ''],
  ['Socket', 'TCP', '', '<Rfc5424Layout newLine="true"/>'],
])('%s over %s loses nothing across a restart of rsyslog', async (...appender) => {
  const { open, records, start, stop } = await rsyslog();
  const log = open(...appender);
  const messages = numbered(600, 'line ');
  const arrived = (count) =>
    eventually(() => expect(records().map(({ msg }) => msg)).toEqual(messages.slice(0, count)));
  for (const message of messages.slice(0, 300)) log.info(message);
  await arrived(300);
  // What is written to a connection that closes at once is sent again, so this waits until it counts as delivered.
  await LogManager.flush();
  await stop();
  for (const message of messages.slice(300)) log.info(message);
  await eventually(() => expect(takeStatus().join()).toContain('will try again'));
  await start();
  await arrived(600);
  takeStatus();
});
