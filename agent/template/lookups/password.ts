import { linkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { makePrivateFolder, syncPath, writeDurably } from '../../host/durable.ts';
import { readBytes, realPath } from '../../host/files.ts';
import { expandHome } from '../../host/paths.ts';
import { isHostReadOnly } from '../../host/read-only.ts';
import { isScratch, removeScratch, scratchFolder } from '../../host/temporary.ts';
import { hashPassword, randomSalt } from '../../values/crypt/hash.ts';
import { errorCode, KedgeError, messageOf } from '../../values/errors.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { Random } from '../../values/random.ts';
import { str } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { decodeBytes, encodeText } from '../../values/text.ts';
import { isVault } from '../../values/vault.ts';
import type { Lookup } from '../plugin.ts';
import type { Scope } from '../scope.ts';
import { LookupOptions } from './options.ts';
import { CHARACTER_SETS, randomText } from './random-text.ts';
import { playbookFolder, readPlain } from './repository-files.ts';

const OPTIONS = { length: 20, encrypt: null, ident: null, chars: null, seed: null };
const DEFAULT_CHARACTERS = ['ascii_letters', 'digits', '.,:-_'];
const NOWHERE = '/dev/null';

type Options = LookupOptions<typeof OPTIONS>;

/** What a password file holds. The salt is kept so that the hash stays the same. */
interface Entry {
  password: string;
  salt?: string;
  ident?: string;
}

function parseEntry(text: string): Entry {
  const [, password = '', salt, ident] =
    /^(.*?)(?: salt=(\S*)(?: ident=(\S*))?)?$/s.exec(text.trimEnd()) ?? [];
  return { password, salt, ident };
}

function formatEntry({ password, salt, ident }: Entry): Buffer {
  return encodeText(
    `${password}${salt ? ` salt=${salt}` : ''}${salt && ident ? ` ident=${ident}` : ''}\n`,
  );
}

function generate(options: Options): string {
  const chars = options.raw('chars') ?? DEFAULT_CHARACTERS;
  const names = Array.isArray(chars)
    ? chars.map(str)
    : [...(str(chars).includes(',,') ? [','] : []), ...str(chars).split(',')];
  const alphabet = names
    .map((name) => CHARACTER_SETS.get(name) ?? name)
    .join('')
    .replace(/["']/g, '');
  return randomText(
    alphabet,
    options.int('length'),
    new Random(options.optionalText('seed') ?? null),
  );
}

/** Adds what hashing needs and the entry lacks. */
function completed(entry: Entry, options: Options): Entry {
  const scheme = options.optionalText('encrypt');
  const ident = options.optionalText('ident');
  if (!scheme) return entry;
  if (ident && entry.ident && ident !== entry.ident) {
    throw new KedgeError(
      `The ident parameter provided (${ident}) does not match the stored one (${entry.ident}).`,
    );
  }
  const salt = entry.salt || randomSalt(scheme);
  return {
    ...entry,
    salt,
    ident: entry.ident ?? ident ?? (scheme === 'bcrypt' ? '2a' : undefined),
  };
}

/** The file appears whole or not at all, and of two runs that make it at once only one succeeds. */
function create(path: string, entry: Entry): void {
  makePrivateFolder(dirname(path));
  const folder = scratchFolder(dirname(path));
  try {
    const staged = join(folder, 'password');
    writeFileSync(staged, formatEntry(entry), { mode: 0o600, flush: true });
    linkSync(staged, path);
    syncPath(dirname(path));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    removeScratch(folder);
  }
}

/** What a plan takes the files to hold that it may not write. */
const unwritten = new Map<string, Entry>();

function unsavedEntry(path: string, options: Options, scope: Scope): Entry {
  const found = (): Entry =>
    readBytes(path)
      ? parseEntry(decodeBytes(readPlain(scope, path)))
      : { password: generate(options) };
  const entry = completed(unwritten.get(path) ?? found(), options);
  unwritten.set(path, entry);
  return entry;
}

function stored(path: string, options: Options, scope: Scope): Entry {
  if (isHostReadOnly() && !isScratch(path)) return unsavedEntry(path, options, scope);
  const bytes = readBytes(path);
  if (!bytes) create(path, completed({ password: generate(options) }, options));
  const read = (): Entry => parseEntry(decodeBytes(readPlain(scope, path)));
  const entry = read();
  const whole = completed(entry, options);
  if (formatEntry(whole).equals(formatEntry(entry))) return entry;
  if (bytes && isVault(bytes))
    throw new KedgeError(`Cannot add a salt to ${path}, which is vault encrypted`);
  writeDurably(path, formatEntry(whole));
  return read();
}

function entryFor(name: string, options: Options, scope: Scope): Entry {
  if (name === NOWHERE) return completed({ password: generate(options) }, options);
  try {
    return stored(realPath(resolve(playbookFolder(scope), expandHome(name))), options, scope);
  } catch (error) {
    if (error instanceof KedgeError) throw error;
    throw new KedgeError(`Cannot keep the password in ${name}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export const password: Lookup = (terms, keywords, { scope }) =>
  terms.map(str).map((term) => {
    const [first = '', tail = ''] = term.split(/ (.*)/s);
    const { pairs, rest } = parseKeyValues(tail);
    const name = rest === '' ? first : `${first} ${rest}`;
    if (!term.startsWith(name))
      throw new KedgeError(
        'Unrecognized value after key=value parameters given to password lookup',
      );
    const options = LookupOptions.read('password', OPTIONS, keywords, scope).with(pairs);
    const { password: plain, salt, ident } = entryFor(name, options, scope);
    rememberSecret(plain);
    const scheme = options.optionalText('encrypt');
    return scheme ? hashPassword(scheme, plain, { salt, ident }) : plain;
  });
