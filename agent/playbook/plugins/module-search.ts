import { join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { findModule } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { findAnsible } from '../../python/installation.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import type { DataFiles } from '../data-files.ts';
import type { PluginFile, PluginPaths } from './plugin-paths.ts';
import { redirectOf, runtimeEntry, splitQualified } from './routing.ts';

/** What a task's module name stands for. Finding it runs none of the repository's code. */
export type ModuleLocation =
  | { kind: 'native'; module: Module }
  | { kind: 'file'; file: PluginFile }
  /** A Python action plugin, which kedge cannot run. */
  | { kind: 'action'; file: PluginFile };

const MOST_REDIRECTS = 10;

function inFiles(actions: PluginFile[], modules: PluginFile[], name: string): ModuleLocation | undefined {
  const isNamed = (file: PluginFile): boolean => file.name === name.split('.').at(-1) || file.name === `_${name}`;
  const [action, module] = [actions.find(isNamed), modules.find(isNamed)];
  return action ? { kind: 'action', file: action } : module && { kind: 'file', file: module };
}

function native(name: string): ModuleLocation | undefined {
  const module = findModule(name);
  return module && { kind: 'native', module };
}

/** One of ansible-core's own modules that kedge lacks. */
function inAnsible(name: string): ModuleLocation | undefined {
  const packages = /^\w+$/.test(name) ? findAnsible()?.packages : undefined;
  const [action, module] = ['plugins/action', 'modules'].map((folder) => {
    const path = packages && join(packages, 'ansible', folder, `${name}.py`);
    return path && statOf(path) ? [{ name, path, qualified: undefined }] : [];
  });
  return inFiles(action ?? [], module ?? [], name);
}

export class ModuleSearch {
  constructor(
    private readonly paths: PluginPaths,
    private readonly files: DataFiles,
  ) {}

  /** A repository's own module comes before kedge's, and kedge's before an installed collection's of the same name. */
  locate(name: string, collections: readonly string[] = [], redirects = 0): ModuleLocation | undefined {
    const { paths } = this;
    const { collection, rest } = splitQualified(name) ?? { collection: undefined, rest: name };
    let found: ModuleLocation | undefined;
    if (collection === undefined) for (const prefix of collections) found ??= this.locateIn(prefix, name);
    if (collection === undefined || collection === 'ansible.legacy') {
      found ??= inFiles(paths.files('action'), paths.files('module'), rest);
    }
    found ??= native(name);
    found ??=
      collection === undefined || /^ansible\.(builtin|legacy)$/.test(collection)
        ? inAnsible(rest)
        : this.locateIn(collection, rest);
    const moved = found || redirects > MOST_REDIRECTS ? undefined : redirectOf(paths, this.files, 'module', name);
    return moved === undefined ? found : this.locate(moved, [], redirects + 1);
  }

  /** Whether a `module_defaults` group, such as "group/community.docker.docker", has a module. */
  isInGroup(group: string, module: Module): boolean {
    const name = group.slice('group/'.length);
    const { collection = module.collection ?? '', rest = name } = splitQualified(name) ?? {};
    return toList(runtimeEntry(this.paths, this.files, collection, ['action_groups', rest])).some((member) => {
      if (!(member instanceof Dict)) return str(member).split('.').at(-1) === module.name;
      const metadata = member.get('metadata');
      const others = toList(metadata instanceof Dict ? metadata.get('extend_group') : undefined).map(str);
      return others.some(
        (other) =>
          other !== rest && this.isInGroup(`group/${other.includes('.') ? other : `${collection}.${other}`}`, module),
      );
    });
  }

  private locateIn(collection: string, name: string): ModuleLocation | undefined {
    const own = findModule(name.split('.').at(-1) ?? name);
    if (own && (own.collection ?? 'ansible.builtin') === collection) return { kind: 'native', module: own };
    const { paths } = this;
    return inFiles(paths.collectionFiles(collection, 'action'), paths.collectionFiles(collection, 'module'), name);
  }
}
