// Signatures made by `ssh-keygen -Y sign` (OpenSSH's PROTOCOL.sshsig), and its allowed-signers
// file.
import { createHash, verify } from 'node:crypto';
import { KedgeError, type Position } from '../../values/errors.ts';
import { matchesGlob } from '../../values/glob.ts';
import {
  ByteReader,
  ecdsaKey,
  ed25519Key,
  joinHalves,
  resize,
  rsaKey,
  withLength,
} from '../../host/key-bytes.ts';

export interface SshSigner {
  readonly key: Buffer;
  readonly signsCommits: boolean;
  readonly validAfter: number;
  readonly validBefore: number;
}

const MAGIC = Buffer.from('SSHSIG');
const NAMESPACE = 'git';
const KEY_IN_LINE =
  /^((?:(?:"[^"]*"|[^\s"])+\s+){0,2}?)((?:sk-)?(?:ssh|ecdsa)-\S+)\s+(AAAA[\w+/]+=*)(?:\s|$)/;
const CURVE_HASHES = new Map([
  ['nistp256', 'sha256'],
  ['nistp384', 'sha384'],
  ['nistp521', 'sha512'],
]);

function parseTime(text: string, position: Position): number {
  const [, year, month, day, hour = '00', minute = '00', second = '00', zone = ''] =
    /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(Z)?$/.exec(text) ?? [];
  const time = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}`);
  if (Number.isNaN(time))
    throw new KedgeError(`'${text}' is not a time such as 20300131 or 203001311200Z`, { position });
  return time;
}

function allowsNamespace(list: string): boolean {
  const matching = list
    .split(',')
    .filter((pattern) => matchesGlob(NAMESPACE, pattern.replace(/^!/, '')));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/**
 * One line: principals, options, and the key. A bare public key will do, since git ignores the
 * principals too.
 */
export function parseSshSigner(line: string, position: Position): SshSigner {
  const [, lead = '', , key] = KEY_IN_LINE.exec(line) ?? [];
  if (key === undefined) {
    const hint =
      'Write "name@example.com ssh-ed25519 AAAA...", or add the output of gpg --export --armor.';
    throw new KedgeError('This line names no signer', { position, hint });
  }
  const signer = {
    key: Buffer.from(key, 'base64'),
    signsCommits: true,
    validAfter: 0,
    validBefore: Infinity,
  };
  const [first = '', second] = lead.match(/(?:"[^"]*"|[^\s"])+/g) ?? [];
  const options = second ?? (/=|^cert-authority/i.test(first) ? first : '');
  for (const [, name = '', value = ''] of options.matchAll(/([^=,]+)(?:="([^"]*)")?/g)) {
    if (/^namespaces$/i.test(name)) signer.signsCommits = allowsNamespace(value);
    else if (/^valid-after$/i.test(name)) signer.validAfter = parseTime(value, position);
    else if (/^valid-before$/i.test(name)) signer.validBefore = parseTime(value, position);
    else throw new KedgeError(`The signer option '${name}' is not supported`, { position });
  }
  return signer;
}

function digest(algorithm: string, data: Buffer): Buffer {
  return createHash(algorithm).update(data).digest();
}

function isSignedBy(keyBytes: Buffer, signatureBytes: Buffer, signed: Buffer): boolean {
  const key = new ByteReader(keyBytes);
  const signature = new ByteReader(signatureBytes);
  const type = key.counted(4).toString();
  const scheme = signature.counted(4).toString();
  const value = signature.counted(4);
  // A hardware key signs the name of its application, its flags and its counter as well.
  const data = (): Buffer =>
    type.startsWith('sk-')
      ? Buffer.concat([
          digest('sha256', key.counted(4)),
          signature.take(5),
          digest('sha256', signed),
        ])
      : signed;
  if (type === 'ssh-rsa' && /^rsa-sha2-(256|512)$/.test(scheme)) {
    const exponent = key.counted(4);
    const modulus = key.counted(4);
    return verify(
      `sha${scheme.slice(-3)}`,
      signed,
      rsaKey(modulus, exponent),
      resize(value, resize(modulus).length),
    );
  }
  if (type === scheme && /^(sk-)?ssh-ed25519(@|$)/.test(type)) {
    const publicKey = ed25519Key(key.counted(4));
    return verify(null, data(), publicKey, value);
  }
  const curve = type === scheme && type.includes('ecdsa-sha2-') ? key.counted(4).toString() : '';
  const hash = CURVE_HASHES.get(curve);
  if (hash === undefined) throw new Error(`the algorithm ${scheme} is not accepted`);
  const point = key.counted(4);
  const halves = new ByteReader(value);
  const joined = joinHalves(halves.counted(4), halves.counted(4), point.length >> 1);
  return verify(
    hash,
    data(),
    { key: ecdsaKey(`P-${curve.slice(-3)}`, point), dsaEncoding: 'ieee-p1363' },
    joined,
  );
}

/**
 * Throws the reason why a signature is no good. As in git, a key must have been valid at the
 * commit's time.
 */
export function checkSshSignature(
  bytes: Buffer,
  payload: Buffer,
  signers: readonly SshSigner[],
  time: number,
): void {
  const reader = new ByteReader(bytes);
  if (!reader.take(MAGIC.length).equals(MAGIC) || reader.number(4) !== 1)
    throw new Error('its format is unknown');
  const next = (): Buffer => reader.counted(4);
  const key = next();
  const namespace = next();
  const reserved = next();
  const hash = next();
  const signature = next();
  const name = `SHA256:${digest('sha256', key).toString('base64').replace(/=+$/, '')}`;
  const entries = signers.filter((signer) => signer.key.equals(key) && signer.signsCommits);
  if (entries.length === 0) throw new Error(`the key ${name} is not an allowed signer`);
  if (!entries.some(({ validAfter, validBefore }) => validAfter <= time && time <= validBefore)) {
    throw new Error(`the key ${name} was not valid at the time of signing`);
  }
  if (namespace.toString() !== NAMESPACE) throw new Error('it was not made for git');
  if (!/^sha(256|512)$/.test(hash.toString())) throw new Error('its hash is not accepted');
  const fields = [namespace, reserved, hash, digest(hash.toString(), payload)].map((field) =>
    withLength(field, 4),
  );
  if (!isSignedBy(key, signature, Buffer.concat([MAGIC, ...fields])))
    throw new Error('it does not match the content');
}
