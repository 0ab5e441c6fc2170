import { dirname, join } from 'node:path';
import { readBytes, statOf } from '../../host/files.ts';
import { loadConfig, type AnsibleConfig } from '../../playbook/config/config.ts';
import { DataFiles } from '../../playbook/data-files.ts';
import { Keyring } from '../../playbook/keyring.ts';
import type { Library, Loader } from '../../playbook/plays/loader.ts';
import { ModuleSearch } from '../../playbook/plugins/module-search.ts';
import { PluginPaths } from '../../playbook/plugins/plugin-paths.ts';
import { readRequirements } from '../../source/requirements/parse.ts';
import type { SiteServices } from '../../template/scope.ts';
import type { TemplateSettings } from '../../template/settings.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, type Position } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { isVault } from '../../values/vault.ts';
import { Findings } from './findings.ts';
import { readLayout, type Layout } from './layout.ts';

/** One look at a repository. It renders nothing, opens no vault and reads no inventory, so none of its code runs. */
export class Inspection implements Library, SiteServices {
  readonly findings = new Findings();
  readonly config: AnsibleConfig;
  readonly files: DataFiles;
  readonly layout: Layout;
  readonly pluginPaths: PluginPaths;
  readonly modules: ModuleSearch;
  readonly rolesPath: string[];
  /** The roles and collections that requirements files name. Those that are absent now come before a run. */
  readonly required = new Set<string>();
  readonly playbookFolders = new Set<string>();
  readonly visited = new Set<string>();
  /** The templates that tasks name, with how each is read and the task. */
  readonly templates = new Map<string, { settings: TemplateSettings; task: Position }>();
  readonly handlerNames: string[] = [];
  readonly notifications: { name: string; position: Position }[] = [];
  /** A role is not here to be looked at, so a handler that seems to be missing may be in it. */
  lacksRoles = false;

  constructor(readonly root: string) {
    this.config = loadConfig({ cwd: root, env: process.env });
    this.files = new DataFiles(new Keyring(this.config, { vaultIds: [], ignoreConfig: true }), () => {});
    this.layout = readLayout(root);
    this.pluginPaths = new PluginPaths(this.config, [], []);
    this.modules = new ModuleSearch(this.pluginPaths, this.files);
    this.rolesPath = [
      ...this.config.list('DEFAULT_ROLES_PATH'),
      ...new Set(this.layout.roles.map((role) => dirname(role))),
    ];
    for (const folder of [root, ...this.layout.roles]) this.pluginPaths.addHome(folder);
    this.pluginPaths.addPlaybookFolder(root);
    this.readOwnCollection();
    for (const file of this.layout.looseYaml.filter((path) => /\/requirements\.ya?ml$/.test(path))) {
      const requirements = this.findings.attempt({ file }, () => readRequirements(file)) ?? [];
      for (const { name, source } of requirements) this.required.add(name ?? source);
    }
  }

  /** A file's data; undefined where it is a vault or does not parse. */
  load(file: string): Value | undefined {
    return isVault(readBytes(file) ?? '') ? undefined : this.findings.attempt({ file }, () => this.files.load(file));
  }

  loaderFor(folder: string, position: Position): Loader {
    const play = { position, folder, source: new Dict(), vars: new Dict(), varsFiles: [] };
    return { library: this, play, contents: { roles: [], handlers: [] } };
  }

  renderStatic(raw: Value): Value {
    return raw;
  }

  setting(name: string): Value | undefined {
    return this.config.get(name);
  }

  decrypt(): never {
    throw new KedgeError('A check opens no vault');
  }

  matchHosts(): string[] {
    return [];
  }

  warn(): void {}

  deprecate(): void {}

  /** A repository that is itself a collection names its own parts in full. */
  private readOwnCollection(): void {
    const file = join(this.root, 'galaxy.yml');
    const manifest = statOf(file) && this.load(file);
    const [namespace, name] = ['namespace', 'name'].map((key) =>
      manifest instanceof Dict ? manifest.get(key) : undefined,
    );
    if (typeof namespace === 'string' && typeof name === 'string')
      this.pluginPaths.addCollection(`${namespace}.${name}`, this.root);
  }
}
