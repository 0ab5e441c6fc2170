import { dirname, resolve } from 'node:path';
import { ask, hasTerminal } from '../host/prompt.ts';
import { readSecretFile } from '../host/secret-file.ts';
import type { SopsRequest } from '../host/sops/options.ts';
import { loadConfig, type AnsibleConfig } from '../playbook/config/config.ts';
import { DataFiles } from '../playbook/data-files.ts';
import { loadExtraVars } from '../playbook/extra-vars.ts';
import type { Inventory, InventoryContext } from '../playbook/inventory/inventory.ts';
import { loadInventory } from '../playbook/inventory/load.ts';
import { Keyring } from '../playbook/keyring.ts';
import type { Library } from '../playbook/plays/loader.ts';
import type { Context, PlayContents, Playbook, PlayHead } from '../playbook/plays/model.ts';
import { loadPlaybook } from '../playbook/plays/playbook.ts';
import type { TagSelection } from '../playbook/plays/tags.ts';
import { PluginPaths } from '../playbook/plugins/plugin-paths.ts';
import type { SiteServices } from '../template/scope.ts';
import { Templar } from '../template/templar.ts';
import { useAnsibleVersion } from '../values/behaviours.ts';
import { Dict } from '../values/dict.ts';
import type { Value } from '../values/value.ts';
import { chooseAnsibleVersion, type VersionChoice } from './ansible-version.ts';
import { HostState } from './host-state.ts';
import { checkAutomaticPlugins } from './plugins/automatic.ts';
import { Modules } from './plugins/modules.ts';
import { offerTemplatePlugins } from './plugins/template-plugins.ts';
import { varsPluginsOf } from './plugins/vars-plugins.ts';
import type { RunHooks, RunRequest } from './run-types.ts';
import { taskScope } from './variables/precedence.ts';

function tagList(...lists: string[][]): string[] {
  const tags = lists.flat().flatMap((text) => text.split(','));
  return [...new Set(tags.map((tag) => tag.trim()).filter(Boolean))];
}

function configuredBecomePassword(config: AnsibleConfig): string | undefined {
  if (config.bool('DEFAULT_BECOME_ASK_PASS') && hasTerminal())
    return ask('BECOME password: ', { echo: false });
  const file = config.text('BECOME_PASSWORD_FILE');
  return file ? readSecretFile(file) : undefined;
}

/**
 * A repository, loaded: its settings, inventory and playbooks, and what the run has learned of each
 * host.
 */
export class Site implements SiteServices, Library {
  readonly config: AnsibleConfig;
  readonly ansibleVersion: VersionChoice;
  readonly files: DataFiles;
  readonly extraVars: Dict;
  readonly tags: TagSelection;
  readonly playbooks: Playbook[] = [];
  readonly hosts = new Map<string, HostState>();
  readonly verbosity: number;
  readonly showsDiff: boolean;
  readonly connection: string;
  readonly becomePassword: string | undefined;
  readonly mergesDicts: boolean;
  readonly injectsFacts: boolean;
  readonly hasPrivateRoles: boolean;
  readonly rolesPath: string[];
  readonly pluginPaths: PluginPaths;
  readonly modules: Modules;
  inventory: Inventory;
  /** The folder of the play that is being loaded or run. */
  playbookFolder: string;
  private readonly keyring: Keyring;
  private readonly said = new Set<string>();

  constructor(
    readonly request: RunRequest,
    public emit: RunHooks['emit'],
  ) {
    const config = (this.config = loadConfig({ cwd: process.cwd(), env: process.env }));
    this.ansibleVersion = chooseAnsibleVersion(config, request.ansibleVersion);
    useAnsibleVersion(this.ansibleVersion.version);
    for (const warning of config.warnings) this.warn(warning);
    const only = tagList(config.list('TAGS_RUN'), request.tags);
    this.tags = {
      only: only.length > 0 ? only : ['all'],
      skip: tagList(config.list('TAGS_SKIP'), request.skipTags),
    };
    this.verbosity = request.verbosity || config.int('DEFAULT_VERBOSITY');
    this.showsDiff = request.diff || config.bool('DIFF_ALWAYS');
    this.connection =
      request.connection ?? (request.pull ? 'local' : (config.text('DEFAULT_TRANSPORT') ?? 'ssh'));
    this.mergesDicts = config.text('DEFAULT_HASH_BEHAVIOUR') === 'merge';
    this.injectsFacts = config.bool('INJECT_FACTS_AS_VARS');
    this.hasPrivateRoles = config.bool('DEFAULT_PRIVATE_ROLE_VARS');
    this.rolesPath = [...(request.pull?.rolesPath ?? []), ...config.list('DEFAULT_ROLES_PATH')];
    this.playbookFolder = resolve(request.playbookDir ?? config.text('PLAYBOOK_DIR') ?? '.');
    this.keyring = new Keyring(config, { ...request, warn: (message) => this.warn(message) });
    if (request.askVaultPass) this.keyring.secrets();
    this.becomePassword = request.becomePassword ?? configuredBecomePassword(config);
    this.files = this.openFiles();
    this.pluginPaths = new PluginPaths(
      config,
      request.modulePath ?? [],
      request.pull?.collectionsPath ?? [],
    );
    if (request.playbooks.length === 0) this.pluginPaths.addPlaybookFolder(this.playbookFolder);
    this.modules = new Modules(this);
    this.offerPlugins();
    this.extraVars = loadExtraVars(request.extraVars, this.files, this.mergesDicts);
    this.inventory = this.readInventory();
  }

  readInventory(): Inventory {
    const { config, request } = this;
    const sources =
      request.inventory.length > 0 ? request.inventory : config.list('DEFAULT_HOST_LIST');
    const inventory = loadInventory(sources, this.inventoryContext());
    if (!request.pull) return inventory;
    // Without its groups and variables, the host would be converged to something that nobody wrote.
    const [fault] = inventory.broken;
    if (fault) throw fault;
    // With no inventory at all, "hosts: all" in a pull can only mean this machine.
    if (inventory.hostNames().length === 0)
      inventory.addHost(request.pull.host ?? 'localhost', [], new Dict());
    return inventory;
  }

  inventoryContext(): InventoryContext {
    const { config, files, extraVars } = this;
    return { config, files, extraVars, site: this, varsPlugins: varsPluginsOf(this) };
  }

  host(name: string): HostState {
    const host = this.hosts.get(name) ?? new HostState(name);
    this.hosts.set(name, host);
    return host;
  }

  setting(name: string): Value | undefined {
    return this.config.get(name);
  }

  decrypt(vaultText: string): Buffer {
    return this.keyring.decrypt(vaultText);
  }

  openSops(request: SopsRequest): Buffer {
    return this.keyring.openSops(request);
  }

  matchHosts(pattern: string): string[] {
    return this.inventory.match(pattern);
  }

  renderStatic(raw: Value, play: PlayHead, contents: PlayContents, context: Context): Value {
    this.playbookFolder = play.folder;
    return new Templar(taskScope(this, { play, contents }, context)).render(raw);
  }

  warn(message: string): void {
    this.sayOnce('warning', message);
  }

  deprecate(message: string): void {
    if (this.config.bool('DEPRECATION_WARNINGS')) this.sayOnce('deprecation', message);
  }

  say(message: string): void {
    this.emit({ type: 'notice', level: 'info', message });
  }

  protected openFiles(): DataFiles {
    return new DataFiles(this.keyring, (message) => this.warn(message));
  }

  protected offerPlugins(): void {
    offerTemplatePlugins(this);
  }

  private sayOnce(level: 'warning' | 'deprecation', message: string): void {
    if (!this.said.has(message)) this.emit({ type: 'notice', level, message });
    this.said.add(message);
  }
}

/**
 * Reads the settings, inventory and playbooks of the current folder. It throws where they do not
 * parse.
 */
export function loadSite(request: RunRequest, emit: RunHooks['emit']): Site {
  const site = new Site(request, emit);
  for (const name of request.playbooks) {
    site.playbookFolder = dirname(resolve(name));
    site.playbooks.push(loadPlaybook(site, name));
  }
  checkAutomaticPlugins(site);
  return site;
}
