import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';

/**
 * Whether a role's stored password is this one, which may itself be given as a hash. '' is none.
 */
export function isStoredPassword(stored: string | null, password: string, role: string): boolean {
  if (stored === null || password === '') return stored === null && password === '';
  if (stored === password) return true;
  const [, rounds, salt = '', serverKey] =
    /^SCRAM-SHA-256\$(\d+):([^$]+)\$[^:]+:(.+)$/.exec(stored) ?? [];
  if (rounds === undefined)
    return (
      stored ===
      `md5${createHash('md5')
        .update(password + role)
        .digest('hex')}`
    );
  // The server normalises a password where it can, and otherwise takes it as it is.
  return [...new Set([password, password.normalize('NFKC')])].some((text) => {
    const salted = pbkdf2Sync(text, Buffer.from(salt, 'base64'), Number(rounds), 32, 'sha256');
    return createHmac('sha256', salted).update('Server Key').digest('base64') === serverKey;
  });
}
