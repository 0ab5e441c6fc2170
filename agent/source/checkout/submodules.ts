import { join } from 'node:path';
import { maskUrl } from '../../host/http/credentials.ts';
import { Refusal } from '../errors.ts';
import { parseGitConfig } from '../git/config.ts';
import { Repository } from '../git/repository.ts';
import { Remote } from '../remote.ts';
import { resolveRelativeUrl } from '../transports/address.ts';
import { UserConfig } from '../transports/user-config.ts';

export interface Submodule {
  readonly name: string;
  readonly url: string;
  readonly branch: string | undefined;
}

/** The submodules that `git submodule update` would fill, by their paths. */
export function parseSubmodules(text: string): Map<string, Submodule> {
  const submodules = new Map<string, Submodule>();
  for (const [title, keys] of parseGitConfig(text)) {
    const path = keys.get('path');
    const url = keys.get('url');
    if (!title.startsWith('submodule.') || path === undefined || keys.get('update') === 'none')
      continue;
    const name = title.slice('submodule.'.length);
    if (url === undefined) throw new Refusal(`The submodule '${name}' has no url in .gitmodules`);
    submodules.set(path.replace(/\/+$/, ''), { name, url, branch: keys.get('branch') });
  }
  const names = [...submodules.values()].map(({ name }) => name);
  // A name is a path under .git/modules, where it must not reach outside or into another's folder.
  const unsafe = names.find(
    (name) => /(^|\/)\.{0,2}(\/|$)/.test(name) || names.some((n) => name.startsWith(`${n}/`)),
  );
  if (unsafe !== undefined)
    throw new Refusal(`The submodule name '${unsafe}' is not safe to use as a path`);
  return submodules;
}

/** Its store is where git would have it. */
export function openSubmodule(parent: Repository, { name, url }: Submodule): Repository {
  const { address, access } = parent.remote;
  const isLocal = address.kind === 'local';
  const remote = new Remote(
    resolveRelativeUrl(isLocal ? address.path : parent.remote.url, url),
    access,
  );
  // This host's own insteadOf may lead to a mirror on its disk.
  const isMirrored =
    new UserConfig().rewrite(remote.url) !== remote.url && !remote.url.split('/').includes('..');
  if (remote.address.kind === 'local' && !isLocal && !isMirrored) {
    throw new Refusal(
      `The submodule '${name}' names ${maskUrl(url)}: a remote repository may not read this host's`,
    );
  }
  return new Repository(join(parent.store.folder, 'modules', name), remote, parent.options);
}
