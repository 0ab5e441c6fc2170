// age's two kinds of stanza for SSH keys, which the library lacks.
import * as crypto from 'node:crypto';
import type { Identity, Stanza } from 'age-encryption';
import type { SshPrivateKey } from '../ssh-private-key.ts';

const KEY_BYTES = 32;
const TAG_BYTES = 16;
/** What stands before a bare X25519 key in PKCS #8. */
const X25519_PREFIX = Buffer.from('302e020100300506032b656e04220420', 'hex');
const BASE_POINT = Buffer.concat([Buffer.of(9), Buffer.alloc(KEY_BYTES - 1)]);

/** The X25519 secret that belongs to an Ed25519 key. The ssh-to-age program makes the same. */
export function x25519SecretOf({ key }: SshPrivateKey): Buffer {
  const seed = Buffer.from(key.export({ format: 'jwk' }).d ?? '', 'base64url');
  return crypto.createHash('sha512').update(seed).digest().subarray(0, KEY_BYTES);
}

function x25519(scalar: Buffer, point: Buffer): Buffer {
  const privateKey = crypto.createPrivateKey({
    format: 'der',
    type: 'pkcs8',
    key: Buffer.concat([X25519_PREFIX, scalar]),
  });
  const x = point.toString('base64url');
  const publicKey = crypto.createPublicKey({
    format: 'jwk',
    key: { kty: 'OKP', crv: 'X25519', x },
  });
  return crypto.diffieHellman({ privateKey, publicKey });
}

function unwrapEd25519(ssh: SshPrivateKey, { args, body }: Stanza): Buffer {
  const derive = (input: Buffer, salt: Buffer): Buffer =>
    Buffer.from(
      crypto.hkdfSync('sha256', input, salt, 'age-encryption.org/v1/ssh-ed25519', KEY_BYTES),
    );
  const secret = x25519SecretOf(ssh);
  const share = Buffer.from(args[2] ?? '', 'base64');
  const shared = x25519(derive(Buffer.alloc(0), ssh.publicKey), x25519(secret, share));
  const key = derive(shared, Buffer.concat([share, x25519(secret, BASE_POINT)]));
  const cipher = crypto.createDecipheriv('chacha20-poly1305', key, Buffer.alloc(12), {
    authTagLength: TAG_BYTES,
  });
  cipher.setAuthTag(body.subarray(-TAG_BYTES));
  return Buffer.concat([cipher.update(body.subarray(0, -TAG_BYTES)), cipher.final()]);
}

function unwrapRsa({ key }: SshPrivateKey, { body }: Stanza): Buffer {
  const oaepLabel = Buffer.from('age-encryption.org/v1/ssh-rsa');
  return crypto.privateDecrypt({ key, oaepHash: 'sha256', oaepLabel }, body);
}

export function sshIdentity(ssh: SshPrivateKey): Identity {
  const tag = crypto
    .createHash('sha256')
    .update(ssh.publicKey)
    .digest()
    .toString('base64', 0, 4)
    .replace(/=+$/, '');
  const unwrap = ssh.type === 'ssh-rsa' ? unwrapRsa : unwrapEd25519;
  return {
    unwrapFileKey(stanzas) {
      const own = stanzas.find(({ args }) => args[0] === ssh.type && args[1] === tag);
      return own ? unwrap(ssh, own) : null;
    },
  };
}
