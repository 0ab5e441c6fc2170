import { createHash } from 'node:crypto';

const TYPE =
  /^(ssh-(rsa|dss|ed25519|xmss)|ecdsa-sha2-nistp\d+|rsa-sha2-\d+|(webauthn-)?sk-[\w-]+)(-cert-v01)?(@openssh\.com)?$/;
/** A run of anything but blanks, in which quotes may hold blanks. */
const FIELD = /(?:"(?:\\"|[^"])*"|[^\s"])+/y;
const OPTION = /(?:"(?:\\"|[^"])*"|[^,"])+/g;

/** A line of authorized_keys. */
export interface PublicKey {
  options: string[];
  type: string;
  /** In base64. */
  key: string;
  comment: string;
}

export function splitKeyOptions(text: string): string[] {
  return (text.match(OPTION) ?? []).map((option) => option.trim()).filter(Boolean);
}

/** Undefined for a comment, and for a line that holds no key. */
export function parsePublicKey(line: string): PublicKey | undefined {
  const text = line.trim();
  if (text.startsWith('#')) return undefined;
  for (let at = 0; ;) {
    const [type = '', key, ...comment] = text.slice(at).split(/\s+/);
    if (TYPE.test(type) && key) {
      return { options: splitKeyOptions(text.slice(0, at)), type, key, comment: comment.join(' ') };
    }
    FIELD.lastIndex = at;
    if (!FIELD.test(text)) return undefined;
    at = text.length - text.slice(FIELD.lastIndex).trimStart().length;
  }
}

/** The blank before an empty comment is there because Ansible writes it. */
export function formatPublicKey({ options, type, key, comment }: PublicKey): string {
  return [...(options.length > 0 ? [options.join(',')] : []), type, key, comment].join(' ');
}

/** The strings of an SSH wire encoding, each after its length. */
function fieldsOf(blob: Buffer): Buffer[] {
  const fields = [];
  for (let at = 0; at + 4 <= blob.length; at += 4 + blob.readUInt32BE(at)) {
    fields.push(blob.subarray(at + 4, at + 4 + blob.readUInt32BE(at)));
  }
  return fields;
}

/** What `ssh-keygen -l` prints. */
export function describePublicKey(line: string): string | undefined {
  const parsed = parsePublicKey(line);
  if (!parsed) return undefined;
  const { type, key, comment } = parsed;
  const blob = Buffer.from(key, 'base64');
  const modulus = fieldsOf(blob)[{ 'ssh-rsa': 2, 'ssh-dss': 1 }[type] ?? -1];
  const bits = modulus
    ? BigInt(`0x0${modulus.toString('hex')}`).toString(2).length
    : /nistp(\d+)/.exec(type)?.[1];
  const kind =
    (/rsa|ecdsa|ed25519/.exec(type)?.[0] ?? 'dsa') + (type.startsWith('sk-') ? '-sk' : '');
  const digest = createHash('sha256').update(blob).digest('base64').replace(/=+$/, '');
  return `${bits ?? 256} SHA256:${digest} ${comment || 'no comment'} (${kind.toUpperCase()})`;
}
