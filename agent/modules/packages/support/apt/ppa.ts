import { distribution } from '../../../../facts/distribution.ts';
import { Dict } from '../../../../values/dict.ts';
import { parseJson } from '../../../../values/json.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { Plan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import { downloadBytes } from '../../../network/support/download.ts';
import type { UrlOptions } from '../../../network/support/url-options.ts';
import { hasId } from '../openpgp/keys.ts';
import { receiveKey } from '../openpgp/keyserver.ts';
import { addKeys, defaultKeyring, keysIn, trustedKeyrings } from './keyrings.ts';
import { asFileName } from './sources.ts';

export interface Ppa {
  owner: string;
  name: string;
  /** Its source line, first with Launchpad's present address and then with its former ones. */
  spellings: string[];
  fileName: string;
}

const ADDRESSES = [
  'https://ppa.launchpadcontent.net',
  'http://ppa.launchpadcontent.net',
  'http://ppa.launchpad.net',
];

export function parsePpa(repo: string, codename = distribution().distribution_release): Ppa {
  const [, owner, name = 'ppa'] = /^ppa:([\w.+-]+)(?:\/(?:ubuntu\/)?([\w.+-]+))?$/.exec(repo) ?? [];
  if (owner === undefined) throw new ModuleFailure(`Invalid repository string: ${repo}`);
  const spellings = ADDRESSES.map(
    (address) => `deb ${address}/${owner}/${name}/ubuntu ${codename} main`,
  );
  return { owner, name, spellings, fileName: asFileName(`${repo}_${codename}`) };
}

export async function* trustPpa(task: Task, { owner, name }: Ppa, options: UrlOptions): Plan {
  const answer = await downloadBytes(
    task,
    `https://api.launchpad.net/1.0/~${owner}/+archive/${name}`,
    options,
  );
  const archive = parseJson(answer.toString());
  const fingerprint = archive instanceof Dict ? archive.get('signing_key_fingerprint') : undefined;
  if (typeof fingerprint !== 'string')
    throw new ModuleFailure(`Launchpad names no signing key for ppa:${owner}/${name}`);
  if ((await keysIn(...trustedKeyrings(task))).some((key) => hasId(key, fingerprint))) return;
  for (const key of await receiveKey(task, 'hkps://keyserver.ubuntu.com', fingerprint, options)) {
    yield* addKeys(task, defaultKeyring(task, key), [key]);
  }
}
