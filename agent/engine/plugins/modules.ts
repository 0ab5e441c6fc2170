import { readText } from '../../host/files.ts';
import { moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { moduleFrom } from '../../modules/plugins/origin.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import { collectionsOf } from '../../playbook/plays/role-paths.ts';
import { ModuleSearch, type ModuleLocation } from '../../playbook/plugins/module-search.ts';
import {
  isScript,
  type PluginFile,
  type PluginPaths,
} from '../../playbook/plugins/plugin-paths.ts';
import { splitQualified } from '../../playbook/plugins/routing.ts';
import { ParseError } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { actionModule } from './actions.ts';
import type { PluginHost } from './python.ts';
import { MODULE_ONLY, PLUGIN_COMMAND } from './reserved-names.ts';

/** Gives tasks their modules: kedge's own, the repository's, or an installed collection's. */
export class Modules {
  readonly search: ModuleSearch;
  private readonly paths: PluginPaths;
  private readonly found = new Map<string, Module>();
  private readonly byPath = new Map<string, Module>();

  constructor(private readonly site: PluginHost) {
    this.paths = site.pluginPaths;
    this.search = new ModuleSearch(site.pluginPaths, site.files);
  }

  /** A module that is missing is sought again each time: an earlier task may have installed it. */
  find(name: string, task: TaskNode): Module | undefined {
    if (name === PLUGIN_COMMAND) return moduleFrom({ kind: 'plugin-command' });
    const collections = collectionsOf(task.context);
    const key = `${name} ${this.paths.generation} ${collections.join()}`;
    const known = this.found.get(key);
    if (known) return known;
    const wantsModule = name.startsWith(MODULE_ONLY);
    const location = this.search.locate(
      wantsModule ? name.slice(MODULE_ONLY.length) : name,
      collections,
      !wantsModule,
    );
    const module = location && this.moduleAt(location);
    if (module) this.found.set(key, module);
    return module;
  }

  require(name: string, task: TaskNode): Module {
    const module = this.find(name, task);
    if (module) return module;
    throw new ParseError(`couldn't resolve module/action '${name.replace(MODULE_ONLY, '')}'`, {
      position: positionOf(task.source, task.action),
      hint: this.hintFor(name.replace(MODULE_ONLY, '')),
    });
  }

  hintFor(name: string): string {
    const { collection, rest = name } = splitQualified(name) ?? {};
    if (
      collection !== undefined &&
      collection !== 'ansible.builtin' &&
      !this.paths.findCollection(collection)
    ) {
      return (
        `kedge does not have it, and ${collection} is not installed. ` +
        'Add that to requirements.yml, and install ansible-core.'
      );
    }
    const own = this.paths.files('module').map((file) => file.name);
    return (
      suggest(rest, [...own, ...moduleNames()]) ??
      "'kedge doc -l' lists kedge's modules. Others need ansible-core on the host."
    );
  }

  private moduleAt(location: ModuleLocation): Module {
    if (location.kind === 'native') return location.module;
    if (location.kind === 'file') return this.load(location.file);
    const { path } = location.file;
    const module = this.byPath.get(path) ?? actionModule(this.site, location.file);
    this.byPath.set(path, module);
    return module;
  }

  private load(file: PluginFile): Module {
    const { name, path, qualified } = file;
    const source = /\.[cm]?[jt]s$/.test(path) ? (readText(path) ?? '') : '';
    const collections = this.paths.collectionRoots();
    const moduleUtils = this.paths.folders('module_utils');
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
