import { pbkdf2Sync } from 'node:crypto';
import { hashSync } from 'bcryptjs';
import { KedgeError } from '../errors.ts';
import { digest, md5Crypt, shaCrypt, type ShaName } from './unix.ts';

export interface Settings {
  /** One character for each byte. */
  readonly salt: string;
  readonly rounds: number;
  readonly ident?: string;
}

export interface Scheme {
  /** The usual, the least and the most. */
  readonly saltSize: readonly [number, number, number];
  readonly rounds?: readonly [number, number, number];
  /** Whether the salt may hold any byte, and not only the characters of crypt's alphabet. */
  readonly rawSalt?: boolean;
  hash(password: Buffer, settings: Settings): string;
  /** The settings that made a hash, if it is one of this scheme. */
  read(hash: string): Settings | undefined;
}

const IMPLICIT_ROUNDS = 5000;
const bytesOf = (salt: string): Buffer => Buffer.from(salt, 'latin1');

function reader(pattern: RegExp, decodeSalt = (salt: string): string => salt): Scheme['read'] {
  return (hash) => {
    const match = pattern.exec(hash);
    const { salt = '', rounds = IMPLICIT_ROUNDS, ident } = match?.groups ?? {};
    return match ? { salt: decodeSalt(salt), rounds: Number(rounds), ident } : undefined;
  };
}

function md5(ident: string): Scheme {
  return {
    saltSize: [8, 0, 8],
    hash: (password, { salt }) => `$${ident}$${salt}$${md5Crypt(password, salt, `$${ident}$`)}`,
    read: reader(new RegExp(`^\\$${ident}\\$(?<salt>[^$]*)\\$`)),
  };
}

function sha(ident: string, algorithm: ShaName, usualRounds: number): Scheme {
  return {
    saltSize: [16, 0, 16],
    rounds: [usualRounds, 1000, 999_999_999],
    hash(password, { salt, rounds }) {
      const stated = rounds === IMPLICIT_ROUNDS ? '' : `rounds=${rounds}$`;
      return `$${ident}$${stated}${salt}$${shaCrypt(algorithm, password, salt, rounds)}`;
    },
    read: reader(new RegExp(`^\\$${ident}\\$(?:rounds=(?<rounds>\\d+)\\$)?(?<salt>[^$]*)\\$`)),
  };
}

const bcrypt: Scheme = {
  saltSize: [22, 22, 22],
  rounds: [12, 4, 31],
  hash(password, { salt, rounds, ident = '2b' }) {
    if (!/^2[aby]?$/.test(ident)) throw new KedgeError(`invalid ident: '${ident}'`);
    return hashSync(password.toString(), `$${ident}$${String(rounds).padStart(2, '0')}$${salt}`);
  },
  read: reader(/^\$(?<ident>2[aby]?)\$(?<rounds>\d\d)\$(?<salt>[./a-zA-Z\d]{22})/),
};

function pbkdf2(ident: string, algorithm: string, length: number, usualRounds: number): Scheme {
  const encode = (bytes: Buffer): string =>
    bytes.toString('base64').replaceAll('+', '.').replaceAll('=', '');
  const decode = (salt: string): string =>
    Buffer.from(salt.replaceAll('.', '+'), 'base64').toString('latin1');
  return {
    saltSize: [16, 0, 1024],
    rounds: [usualRounds, 1, 2 ** 31 - 1],
    rawSalt: true,
    hash(password, { salt, rounds }) {
      const key = pbkdf2Sync(password, bytesOf(salt), rounds, length, algorithm);
      return `$${ident}$${rounds}$${encode(bytesOf(salt))}$${encode(key)}`;
    },
    read: reader(new RegExp(`^\\$${ident}\\$(?<rounds>\\d+)\\$(?<salt>[^$]*)\\$`), decode),
  };
}

function ldap(label: string, algorithm: string, length: number, saltSize = 0): Scheme {
  return {
    saltSize: saltSize ? [saltSize, 4, 16] : [0, 0, 0],
    rawSalt: true,
    hash(password, { salt }) {
      const saltBytes = bytesOf(salt);
      const stored = Buffer.concat([digest(algorithm, password, saltBytes), saltBytes]);
      return `{${label}}${stored.toString('base64')}`;
    },
    read: reader(new RegExp(`^\\{${label}\\}(?<salt>.*)`), (all) =>
      Buffer.from(all, 'base64').toString('latin1', length),
    ),
  };
}

/** Under passlib's names, with its defaults. */
export const SCHEMES: ReadonlyMap<string, Scheme> = new Map([
  ['md5_crypt', md5('1')],
  ['apr_md5_crypt', md5('apr1')],
  ['sha256_crypt', sha('5', 'sha256', 535_000)],
  ['sha512_crypt', sha('6', 'sha512', 656_000)],
  ['bcrypt', bcrypt],
  ['pbkdf2_sha1', pbkdf2('pbkdf2', 'sha1', 20, 131_000)],
  ['pbkdf2_sha256', pbkdf2('pbkdf2-sha256', 'sha256', 32, 29_000)],
  ['pbkdf2_sha512', pbkdf2('pbkdf2-sha512', 'sha512', 64, 25_000)],
  ['ldap_md5', ldap('MD5', 'md5', 16)],
  ['ldap_sha1', ldap('SHA', 'sha1', 20)],
  ['ldap_salted_md5', ldap('SMD5', 'md5', 16, 4)],
  ['ldap_salted_sha1', ldap('SSHA', 'sha1', 20, 4)],
  ['ldap_salted_sha256', ldap('SSHA256', 'sha256', 32, 8)],
  ['ldap_salted_sha512', ldap('SSHA512', 'sha512', 64, 8)],
]);
