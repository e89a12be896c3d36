/** One DER value. */
interface Der {
  readonly tag: number;
  readonly body: Buffer;
}

/** Object identifiers, as the hex of their bytes. */
const ENCRYPTED_DATA = '2a864886f70d010706';
const CERTIFICATE_BAG = '2a864886f70d010c0a0103';
const PBES2 = '2a864886f70d01050d';
const DIGESTS = new Map(
  Object.entries({
    '2a864886f70d0207': 'sha1',
    '2a864886f70d0209': 'sha256',
    '2a864886f70d020a': 'sha384',
    '2a864886f70d020b': 'sha512',
  }),
);
const AES_BITS = new Map(
  Object.entries({ '608648016503040102': 128, '608648016503040116': 192, '60864801650304012a': 256 }),
);
const SEQUENCE = 0x30;

/**
 * The certificates of a PKCS12 file (RFC 7292), as PEM. Node reads such a file only if it has a private key, and a
 * trust store has none.
 */
export function certificatesOf(file: Buffer, password: string): string[] {
  const safes = inside(descend(parse(file)[0], 1, 1, 0, 0));
  const bags = safes.flatMap((safe) =>
    inside(
      parse(idOf(safe) === ENCRYPTED_DATA ? decrypt(descend(safe, 1, 0, 1), password) : descend(safe, 1, 0).body)[0],
    ),
  );
  const { X509Certificate } = process.getBuiltinModule('node:crypto');
  return bags
    .filter((bag) => idOf(bag) === CERTIFICATE_BAG)
    .map((bag) => new X509Certificate(descend(bag, 1, 0, 1, 0).body).toString());
}

function decrypt(content: Der, password: string): Buffer {
  const bits = idOf(descend(content, 1)) === PBES2 ? AES_BITS.get(idOf(descend(content, 1, 1, 1))) : undefined;
  if (!bits) throw new Error('it has an old encryption, which Node cannot undo. Export it again with AES, or as PEM');
  const [salt, rounds, ...rest] = inside(descend(content, 1, 1, 0, 1));
  const digest = rest.find(({ tag }) => tag === SEQUENCE);
  const crypto = process.getBuiltinModule('node:crypto');
  const key = crypto.pbkdf2Sync(
    password,
    salt!.body,
    rounds!.body.readUIntBE(0, rounds!.body.length),
    bits / 8,
    (digest && DIGESTS.get(idOf(digest))) ?? 'sha1',
  );
  const cipher = crypto.createDecipheriv(`aes-${bits}-cbc`, key, descend(content, 1, 1, 1, 1).body);
  try {
    return Buffer.concat([cipher.update(descend(content, 2).body), cipher.final()]);
  } catch {
    throw new Error('the password is wrong');
  }
}

function parse(bytes: Buffer): Der[] {
  const values: Der[] = [];
  for (let at = 0; at < bytes.length;) {
    const first = bytes[at + 1] ?? 0xff;
    const extra = first < 0x80 ? 0 : first - 0x80;
    const start = at + 2 + extra;
    if (first === 0x80 || extra > 4 || start > bytes.length) throw damaged();
    const end = start + (extra === 0 ? first : bytes.readUIntBE(at + 2, extra));
    if (end > bytes.length) throw damaged();
    values.push({ tag: bytes[at]!, body: bytes.subarray(start, end) });
    at = end;
  }
  return values;
}

function inside(value: Der | undefined): Der[] {
  if (!value) throw damaged();
  return parse(value.body);
}

/** The value at a path of indexes. */
function descend(value: Der | undefined, ...path: number[]): Der {
  const found = path.reduce((outer, index) => inside(outer)[index], value);
  if (!found) throw damaged();
  return found;
}

function idOf(value: Der): string {
  return descend(value, 0).body.toString('hex');
}

function damaged(): Error {
  return new Error('it is neither PEM nor PKCS12');
}
