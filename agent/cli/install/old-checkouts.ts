// The clones that ansible-pull has left, and what they hold that git does not: generated passwords,
// above all.
import { basename, join } from 'node:path';
import type { User } from '../../host/accounts.ts';
import { readBytes, statOf } from '../../host/files.ts';
import { parseGitConfig } from '../../source/git/config.ts';
import { encodeText } from '../../values/text.ts';
import type { Machine } from './machine.ts';

export interface OldCheckout {
  readonly path: string;
  readonly user: User;
}

/** What Ansible and Python make again by themselves. */
const DISPOSABLE = /^(\.git|\.ansible|__pycache__|ansible_collections|.*\.(retry|pyc|log))$/;
const MOST_NAMED = 5;
const MOST_ENTRIES = 50_000;
const LARGEST_INDEX = 64 << 20;

/** The first few. It runs no git, which would heed the clone's own configuration. */
export function untrackedFiles(machine: Machine, checkout: string, user: User): string[] {
  const indexFile = machine.onDisk(join(checkout, '.git/index'));
  const index = machine.look(user, () => {
    const info = statOf(indexFile);
    return info?.isFile() && info.size < LARGEST_INDEX ? readBytes(indexFile) : undefined;
  });
  const found: string[] = [];
  const names = index ? machine.list(checkout, user) : [];
  for (const name of names) {
    if (found.length > MOST_NAMED || names.length > MOST_ENTRIES) break;
    // Each path in the index ends with a zero byte, and follows the low byte of its length.
    const bytes = encodeText(name);
    const entry = Buffer.concat([Buffer.of(bytes.length & 0xff), bytes, Buffer.of(0)]);
    if (DISPOSABLE.test(basename(name)) || index?.includes(entry)) continue;
    const path = join(checkout, name);
    if (!machine.lstat(path, user)?.isDirectory()) found.push(name);
    else if (!machine.lstat(join(path, 'meta/.galaxy_install_info'), user))
      names.push(...machine.list(path, user).map((each) => join(name, each)));
  }
  return found.length > MOST_NAMED ? found.with(MOST_NAMED, '...') : found;
}

/** The same repository may be reached over SSH or HTTP, and with or without ".git". */
function nameOf(url: string): string {
  return basename(url.replaceAll(':', '/')).replace(/\.git$/, '');
}

/** The clones of a repository in the default folder of each local user, and in some others. */
export function oldCheckouts(machine: Machine, repo: string, others: OldCheckout[]): OldCheckout[] {
  const inHomes = machine.localUsers().flatMap((user) => {
    const folder = join(user.home, '.ansible/pull');
    return machine.list(folder, user).map((name) => ({ path: join(folder, name), user }));
  });
  const byPath = new Map([...inHomes, ...others].map((each) => [each.path, each]));
  return [...byPath.values()].filter(({ path, user }) => {
    const config = parseGitConfig(machine.read(join(path, '.git/config'), user) ?? '');
    return nameOf(config.get('remote.origin')?.get('url') ?? '') === nameOf(repo);
  });
}
