// Action plugins call modules as Ansible's own do, with options that no playbook can write.
import { dirname, join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { truthy } from '../../values/compare.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';

export interface ModuleCall {
  name: string;
  args: Dict;
}

/** A copy into a folder keeps the name that its source had before the plugin moved it. */
function intoFolder(args: Dict, option: string, original: string): void {
  const path = str(args.get(option) ?? '');
  if (path.endsWith('/') || statOf(path)?.isDirectory()) args.set(option, join(path, original));
}

function foldersFor(copy: Dict): ModuleCall[] {
  const path = dirname(str(copy.get('dest') ?? ''));
  const [owner, group, mode] = ['owner', 'group', 'directory_mode'].map((option) =>
    copy.get(option),
  );
  const args = toDict({ path, state: 'directory', owner, group, mode });
  return statOf(path) ? [] : [{ name: 'ansible.builtin.file', args }];
}

/** The same call, in the options that kedge's own module of that name takes. */
export function asNativeCalls(name: string, given: Dict): ModuleCall[] {
  const args = given.copy();
  const short = name.split('.').at(-1);
  const original = args.get('_original_basename') ?? null;
  const freeForm = args.get('_raw_params') ?? null;
  for (const key of given.keys()) if (str(key).startsWith('_')) args.delete(key);
  if (short === 'command' || short === 'shell') {
    if (freeForm !== null) args.set('cmd', freeForm);
    return [
      { name: truthy(given.get('_uses_shell') ?? false) ? 'ansible.builtin.shell' : name, args },
    ];
  }
  if (short === 'stat') args.delete('get_size');
  if (short === 'copy' && original !== null) {
    const makesFolders = str(args.get('dest') ?? '').endsWith('/');
    intoFolder(args, 'dest', str(original));
    return [...(makesFolders ? foldersFor(args) : []), { name, args }];
  }
  if (short === 'file' && original !== null && args.get('state') === 'file') {
    intoFolder(args, args.has('dest') ? 'dest' : 'path', str(original));
  }
  return [{ name, args }];
}
