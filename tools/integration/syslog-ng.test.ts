import { LogManager } from '@millrace/core';
import {
  certificates,
  configure,
  eventually,
  freePort,
  lines,
  numbered,
  run,
  takeStatus,
  xml,
} from '@millrace/test-support';
import { expect, test } from 'vitest';
import { syslogNg } from './collectors.js';

async function site() {
  const [keys, port] = [certificates(), await freePort()];
  const start = (authority = keys) =>
    syslogNg(
      keys,
      port,
      `log {
         source { syslog(ip("127.0.0.1") port(${port}) transport("tls") tls(peer-verify(required-trusted)
           key-file("${keys.path('server.key')}") cert-file("${keys.path('server.pem')}") ca-file("${authority.path('ca.pem')}"))); };
         destination { file("${keys.write('out', '')}" template("$PROGRAM|\${.SDATA.mdc@32473.id}|$MSG\\n")); };
       };`,
    );
  const config = xml(
    `<Syslog name="A" host="127.0.0.1" port="${port}" format="RFC5424" appName="shop" reconnectionDelayMillis="200"><Ssl>
       <TrustStore location="${keys.path('ca.pem')}"/><KeyStore location="${keys.path('client.pem')}"/>
     </Ssl></Syslog>`,
  );
  return { keys, start, config, records: () => lines(keys.read('out')) };
}

test('with mutual TLS, lines wait while syslog-ng refuses the certificate, and all arrive once it accepts it', async () => {
  const { start, config, records } = await site();
  const refusing = await start(certificates());
  const { log } = configure(config);
  for (const id of numbered(1000)) log.info({ id }, 'é');
  await eventually(() => expect(takeStatus().join()).toContain('will try again'));
  await refusing.stop();
  await start();
  await LogManager.flush();
  await eventually(() => expect(records()).toEqual(numbered(1000).map((id) => `shop|${id}|é`)));
  takeStatus();
});

test('a record that was too long is parsed, and the line of a crash arrives', async () => {
  const { keys, start, config, records } = await site();
  await start();
  keys.write('log4j2.xml', config);
  await run(
    keys,
    `getLogger().fatal({ body: '"]'.repeat(50000), id: 7 }, 'x'.repeat(100000)); throw new Error('boom');`,
  );
  await eventually(() => expect(records()).toEqual([expect.stringMatching(/^shop\|7\|x{3900,}\.{3}$/)]));
});
