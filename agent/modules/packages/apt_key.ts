import { readBytes, statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { downloadBytes } from '../network/support/download.ts';
import { VALIDATE_CERTS } from '../network/support/url-options.ts';
import {
  addKeys,
  allKeyrings,
  defaultKeyring,
  keysIn,
  MAIN_KEYRING,
  readsMainKeyring,
  trustedKeyrings,
  writeKeyring,
} from './support/apt/keyrings.ts';
import {
  hasId,
  keyIdOf,
  liveFingerprints,
  parseKeyId,
  requireKeys,
  type PublicKey,
} from './support/openpgp/keys.ts';
import { receiveKey } from './support/openpgp/keyserver.ts';

const OPTIONS = {
  id: {
    type: 'str',
    doc: "The key's id or fingerprint. With it, a key that is there already is not fetched.",
  },
  url: { type: 'str', doc: 'Where to download the key.' },
  data: { type: 'str', doc: 'The key itself, armoured.' },
  file: { type: 'path', doc: 'A file on the host that holds the key.' },
  keyserver: { type: 'str', doc: 'A keyserver to ask for `id`.' },
  keyring: { type: 'path', doc: "The keyring to use, in place of apt's trusted ones." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the key is trusted.',
  },
  ...VALIDATE_CERTS,
} as const satisfies Options;

type KeyOptions = OptionValues<typeof OPTIONS>;

async function offeredKeys(
  task: Task,
  options: KeyOptions,
  id: string | undefined,
): Promise<PublicKey[]> {
  const { url, data, file, keyserver } = options;
  if (url) return requireKeys(await downloadBytes(task, url, options), maskUrl(url));
  if (data) return requireKeys(Buffer.from(data), 'data');
  if (file && !statOf(file)) throw new MissingFailure(`The key's file ${file} does not exist`);
  if (file) return requireKeys(readBytes(file) ?? Buffer.alloc(0), file);
  if (!keyserver)
    throw new ModuleFailure('No key to add: one of url, data, file and keyserver is required');
  if (id === undefined) throw new ModuleFailure('Missing key_id, required with keyserver.');
  return receiveKey(task, keyserver, id, options);
}

async function holderOf(
  { fingerprint }: PublicKey,
  keyrings: string[],
): Promise<string | undefined> {
  for (const path of keyrings)
    if ((await keysIn(path)).some((held) => held.fingerprint === fingerprint)) return path;
  return undefined;
}

function idsOf(keys: PublicKey[]): string[] {
  return keys.flatMap((key) => key.fingerprints.map(keyIdOf));
}

async function* removeKeys(task: Task, keyrings: string[], ids: string[]): Plan<void> {
  for (const path of keyrings) {
    const held = await keysIn(path);
    const kept = held.filter((key) => !ids.some((id) => hasId(key, id)));
    if (kept.length < held.length) yield* writeKeyring(task, path, kept);
  }
}

export default defineModule({
  name: 'apt_key',
  summary: 'Adds and removes the keys that apt trusts.',
  notes: [
    'It edits the keyrings itself, and needs neither gpg nor apt-key.',
    'Where apt-key is gone, apt ignores /etc/apt/trusted.gpg: ' +
      'a key then gets a file in /etc/apt/trusted.gpg.d.',
    'A key counts as trusted only in a keyring that apt reads: ' +
      'one that anyone may read, in the format of its name.',
    'A key that has expired is fetched again, and is `changed` only if that brings something new.',
    'A source that lacks the key named by `id` is refused before anything is written.',
  ],
  testedWith: 'apt 2.6 and GnuPG 2.2; a stand-in for the keyserver',
  options: OPTIONS,
  rules: { mutuallyExclusive: [['data', 'file', 'keyserver', 'url']] },
  returns: {
    'before, after': 'The ids of the trusted keys; `after` only on a change.',
    'id, key_id': "The key's id as it was given or found.",
    fp: 'Its last 16 digits.',
    short_id: 'Its last 8 digits.',
  },
  async *plan(options, task) {
    const given = options.id ? parseKeyId(options.id) : undefined;
    if (options.id && !given) throw new ModuleFailure('Invalid key_id', { id: options.id });
    if (
      options.keyring === MAIN_KEYRING &&
      options.state === 'present' &&
      !readsMainKeyring(task)
    ) {
      task.warn(
        `This apt does not read ${MAIN_KEYRING}. Leave out 'keyring' to have it trust the key.`,
      );
    }
    const keyrings = (): string[] => {
      if (options.keyring) return [options.keyring];
      return options.state === 'absent' ? allKeyrings() : trustedKeyrings(task);
    };
    const held = await keysIn(...keyrings());
    const before = idsOf(held);
    const fingerprints = held.flatMap((key) => liveFingerprints(key));
    const isTrusted = (id: string): boolean => hasId({ fingerprints }, id);
    const known = given !== undefined && (options.state === 'absent' || isTrusted(given));
    const offered = known ? [] : await offeredKeys(task, options, given);
    if (!known && given !== undefined && !offered.some((key) => hasId(key, given))) {
      const found = offered.map(({ fingerprint }) => fingerprint).join(', ');
      throw new ModuleFailure(`The key ${given} is not in its source, which has ${found}`, {
        id: options.id,
      });
    }
    if (options.state === 'absent') {
      yield* removeKeys(
        task,
        keyrings(),
        given ? [given] : offered.map(({ fingerprint }) => fingerprint),
      );
    } else {
      for (const key of offered.filter((one) => !one.fingerprints.every(isTrusted))) {
        const holder = await holderOf(key, keyrings());
        yield* addKeys(task, options.keyring || (holder ?? defaultKeyring(task, key)), [key]);
      }
    }
    const id = given ?? keyIdOf(offered[0]?.fingerprint ?? '');
    const after = idsOf(known && options.state === 'present' ? held : await keysIn(...keyrings()));
    const news = after.join() === before.join() ? undefined : after;
    return {
      before,
      after: news,
      id: options.id ?? id,
      key_id: id,
      fp: id.slice(-16),
      short_id: id.slice(-8),
    };
  },
});
