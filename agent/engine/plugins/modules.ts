import { readText } from '../../host/files.ts';
import { moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { moduleFrom } from '../../modules/plugins/origin.ts';
import type { DataFiles } from '../../playbook/data-files.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { collectionsOf } from '../../playbook/plays/role-paths.ts';
import { ModuleSearch } from '../../playbook/plugins/module-search.ts';
import { isScript, type PluginFile, type PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { KedgeError, ParseError } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';

/** Gives tasks their modules: kedge's own, the repository's, or an installed collection's. */
export class Modules {
  readonly search: ModuleSearch;
  private readonly found = new Map<string, Module>();
  private readonly byPath = new Map<string, Module>();

  constructor(
    private readonly paths: PluginPaths,
    files: DataFiles,
  ) {
    this.search = new ModuleSearch(paths, files);
  }

  /** A module that is missing is sought again each time: an earlier task may have installed it. */
  find(name: string, task: TaskNode): Module | undefined {
    const collections = collectionsOf(task.context);
    const key = `${name} ${this.paths.generation} ${collections.join()}`;
    const known = this.found.get(key);
    if (known) return known;
    const location = this.search.locate(name, collections);
    if (location?.kind === 'action') {
      throw new KedgeError(`'${name}' is an action plugin in Python, which kedge cannot run: ${location.file.path}`, {
        position: positionOf(task.source, task.action),
        hint: 'Write it as a module, in any language. docs/plugins.md says how.',
      });
    }
    const module = location?.kind === 'file' ? this.load(location.file) : location?.module;
    if (module) this.found.set(key, module);
    return module;
  }

  require(name: string, task: TaskNode): Module {
    const module = this.find(name, task);
    if (module) return module;
    throw new ParseError(`couldn't resolve module/action '${name}'`, {
      position: positionOf(task.source, task.action),
      hint: this.hintFor(name),
    });
  }

  hintFor(name: string): string {
    const { collection, rest = name } = splitQualified(name) ?? {};
    if (collection !== undefined && collection !== 'ansible.builtin' && !this.paths.findCollection(collection)) {
      return `kedge does not have it, and ${collection} is not installed. Add that to requirements.yml, and install ansible-core.`;
    }
    const own = this.paths.files('module').map((file) => file.name);
    return (
      suggest(rest, [...own, ...moduleNames()]) ??
      "'kedge doc -l' lists kedge's modules. Others need ansible-core on the host."
    );
  }

  private load(file: PluginFile): Module {
    const { name, path, qualified } = file;
    const source = /\.[cm]?[jt]s$/.test(path) ? (readText(path) ?? '') : '';
    const [collections, moduleUtils] = [this.paths.collectionRoots(), this.paths.folders('module_utils')];
    const key = JSON.stringify([path, collections, moduleUtils]);
    const module = this.byPath.get(key) ?? {
      ...moduleFrom(
        isScript(file, source)
          ? { kind: 'script', name, path, source }
          : { kind: 'program', name, path, qualified, collections, moduleUtils },
      ),
      collection: qualified?.split('.').slice(1, 3).join('.'),
    };
    this.byPath.set(key, module);
    return module;
  }
}
