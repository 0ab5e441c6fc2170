import { join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { findModule, isInOwnGroup } from '../../modules/find.ts';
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
  | { kind: 'action'; file: PluginFile };

const MOST_REDIRECTS = 10;

type Kind = 'action' | 'module';

function inFiles(
  kinds: Kind[],
  filesOf: (kind: Kind) => PluginFile[],
  name: string,
): ModuleLocation | undefined {
  const isNamed = (file: PluginFile): boolean =>
    file.name === name.split('.').at(-1) || file.name === `_${name}`;
  for (const kind of kinds) {
    const file = filesOf(kind).find(isNamed);
    if (file) return { kind: kind === 'action' ? 'action' : 'file', file };
  }
  return undefined;
}

function native(name: string): ModuleLocation | undefined {
  const module = findModule(name);
  return module && { kind: 'native', module };
}

/** ansible-core's own file of this name, for a module that kedge lacks. */
function inAnsible(kind: Kind, name: string): PluginFile[] {
  const packages = /^\w+$/.test(name) ? findAnsible()?.packages : undefined;
  const path =
    packages &&
    join(packages, 'ansible', kind === 'action' ? 'plugins/action' : 'modules', `${name}.py`);
  return path && statOf(path) ? [{ name, path, qualified: undefined }] : [];
}

export class ModuleSearch {
  constructor(
    private readonly paths: PluginPaths,
    private readonly files: DataFiles,
  ) {}

  /**
   * A repository's own module comes before kedge's, and kedge's before an installed collection's of
   * the same name.
   */
  locate(
    name: string,
    collections: readonly string[] = [],
    withActions = true,
  ): ModuleLocation | undefined {
    const kinds: Kind[] = withActions ? ['action', 'module'] : ['module'];
    let found = this.locateHere(name, collections, kinds);
    let moved: string | undefined = name;
    for (let count = 0; !found && count < MOST_REDIRECTS; count++) {
      moved =
        redirectOf(this.paths, this.files, 'module', moved) ??
        redirectOf(this.paths, this.files, 'action', moved);
      if (moved === undefined) break;
      found = this.locateHere(moved, [], kinds);
    }
    return found;
  }

  /** Whether a `module_defaults` group, such as "group/community.docker.docker", has a module. */
  isInGroup(group: string, module: Module): boolean {
    const name = group.slice('group/'.length);
    if (isInOwnGroup(name, module)) return true;
    const { collection = module.collection ?? '', rest = name } = splitQualified(name) ?? {};
    return toList(runtimeEntry(this.paths, this.files, collection, ['action_groups', rest])).some(
      (member) => {
        if (!(member instanceof Dict)) return str(member).split('.').at(-1) === module.name;
        const metadata = member.get('metadata');
        const others = toList(
          metadata instanceof Dict ? metadata.get('extend_group') : undefined,
        ).map(str);
        return others.some(
          (other) =>
            other !== rest &&
            this.isInGroup(
              `group/${other.includes('.') ? other : `${collection}.${other}`}`,
              module,
            ),
        );
      },
    );
  }

  private locateHere(
    name: string,
    collections: readonly string[],
    kinds: Kind[],
  ): ModuleLocation | undefined {
    const { collection, rest } = splitQualified(name) ?? { collection: undefined, rest: name };
    let found: ModuleLocation | undefined;
    if (collection === undefined)
      for (const prefix of collections) found ??= this.locateIn(prefix, name, kinds);
    if (collection === undefined || collection === 'ansible.legacy') {
      found ??= inFiles(kinds, (kind) => this.paths.files(kind), rest);
    }
    found ??= native(name);
    if (collection === undefined || /^ansible\.(builtin|legacy)$/.test(collection)) {
      return found ?? inFiles(kinds, (kind) => inAnsible(kind, rest), rest);
    }
    return found ?? this.locateIn(collection, rest, kinds);
  }

  private locateIn(collection: string, name: string, kinds: Kind[]): ModuleLocation | undefined {
    const own = findModule(name.split('.').at(-1) ?? name);
    if (own && (own.collection ?? 'ansible.builtin') === collection)
      return { kind: 'native', module: own };
    return inFiles(kinds, (kind) => this.paths.collectionFiles(collection, kind), name);
  }
}
