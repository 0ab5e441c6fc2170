import { randomInt } from 'node:crypto';
import { KedgeError } from '../errors.ts';
import { encodeText } from '../text.ts';
import { SCHEMES, type Scheme, type Settings } from './schemes.ts';
import { CRYPT_ALPHABET } from './unix.ts';

export interface HashOptions {
  /** Default: a random one, of `saltSize` characters. */
  salt?: string;
  saltSize?: number;
  rounds?: number;
  /** The variant of bcrypt: 2, 2a, 2b or 2y. */
  ident?: string;
}

const LONGEST_PASSWORD = 4096;
/** A hash takes most of a second, and a variable that holds one is rendered again for each task. */
const computed = new Map<string, string>();

/** The passwords of the hashes whose salt this process chose. */
const randomlySalted = new Map<string, string>();

function schemeNamed(name: string): Scheme {
  const scheme = SCHEMES.get(name);
  if (scheme) return scheme;
  throw new KedgeError(`the password hash '${name}' is not supported`, {
    hint: `Use one of ${[...SCHEMES.keys()].join(', ')}.`,
  });
}

export function randomSalt(name: string, size = schemeNamed(name).saltSize[0]): string {
  const salt = Array.from({ length: size }, () => CRYPT_ALPHABET.charAt(randomInt(64))).join('');
  // Only two bits of bcrypt's last character count.
  return name === 'bcrypt' ? salt.slice(0, -1) + '.Oeu'.charAt(randomInt(4)) : salt;
}

function compute(name: string, password: string, settings: Settings): string {
  if (password.length > LONGEST_PASSWORD)
    throw new KedgeError('password exceeds maximum allowed size');
  const key = JSON.stringify([name, password, settings.salt, settings.rounds, settings.ident]);
  const hash = computed.get(key) ?? schemeNamed(name).hash(encodeText(password), settings);
  computed.set(key, hash);
  return hash;
}

/** Hashes a password as passlib does under the scheme's name, such as sha512_crypt. */
export function hashPassword(name: string, password: string, options: HashOptions = {}): string {
  const scheme = schemeNamed(name);
  const salt = encodeText(options.salt || randomSalt(name, options.saltSize || undefined)).toString(
    'latin1',
  );
  const [, shortest, longest] = scheme.saltSize;
  if (!scheme.rawSalt && /[^./a-zA-Z\d]/.test(salt)) {
    throw new KedgeError(`invalid characters in ${name} salt`, {
      hint: 'Use only letters, digits, "." and "/".',
    });
  }
  if (salt.length < shortest)
    throw new KedgeError(`salt too small (${name} requires >= ${shortest} chars)`);
  if (salt.length > longest)
    throw new KedgeError(`salt too large (${name} requires <= ${longest} chars)`);
  const [usual, least, most] = scheme.rounds ?? [0, 0, Infinity];
  const rounds = options.rounds || usual;
  if (rounds < least || rounds > most)
    throw new KedgeError(`${name}: rounds must be from ${least} to ${most}`);
  if (!scheme.rawSalt && password.includes('\0'))
    throw new KedgeError(`${name} does not allow NULL bytes in password`);
  const hash = compute(name, password, { salt, rounds, ident: options.ident || undefined });
  if (!options.salt) randomlySalted.set(hash, password);
  return hash;
}

/** The name of the scheme that made a hash. */
export function identifyHash(hash: string): string | undefined {
  return [...SCHEMES].find(([, scheme]) => scheme.read(hash))?.[0];
}

/** False also for a hash of an unknown scheme. */
export function verifyPassword(password: string, hash: string): boolean {
  const name = identifyHash(hash);
  const settings = name === undefined ? undefined : schemeNamed(name).read(hash);
  if (name === undefined || !settings) return false;
  const [, least, most] = schemeNamed(name).rounds ?? [0, 0, Infinity];
  if (settings.rounds < least || settings.rounds > most) return false;
  return compute(name, password, settings) === hash.replace('$rounds=5000$', '$');
}

/** Whether a hash that this process made differs from a stored one only by its random salt. */
export function isRehashOf(fresh: string, stored: string): boolean {
  const password = randomlySalted.get(fresh);
  const name = identifyHash(fresh);
  if (password === undefined || name === undefined) return false;
  const [ours, theirs] = [fresh, stored].map((hash) => schemeNamed(name).read(hash));
  return (
    ours?.rounds === theirs?.rounds &&
    ours?.ident === theirs?.ident &&
    verifyPassword(password, stored)
  );
}
