import { execFileSync } from 'node:child_process';
import { scratch, type Scratch } from './files.js';

/**
 * A folder with a throwaway authority (`ca.pem`, and `trust.p12` with no key), a certificate for 127.0.0.1
 * (`server.pem`, `server.key`) and a client's (`client.pem` with its key, and `client.p12`). The password is `changeit`.
 */
export function certificates(): Scratch {
  const folder = scratch();
  const openssl = (args: string): unknown =>
    execFileSync('openssl', args.split(' '), { cwd: folder.dir, stdio: 'pipe' });
  const issue = (name: string, more: string): unknown =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`,
    );
  const signed = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  issue('ca', '');
  issue('server', `${signed} -addext subjectAltName=IP:127.0.0.1`);
  issue('client', signed);
  folder.write('client.pem', folder.read('client.pem') + folder.read('client.key'));
  openssl('pkcs12 -export -in client.pem -out client.p12 -passout pass:changeit');
  openssl('pkcs12 -export -nokeys -in ca.pem -out trust.p12 -passout pass:changeit');
  return folder;
}
