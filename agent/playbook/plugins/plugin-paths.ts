import { basename, dirname, extname, join } from 'node:path';
import { isInside, listFolder, statOf } from '../../host/files.ts';
import { findAnsible } from '../../python/installation.ts';
import type { AnsibleConfig } from '../config/config.ts';

/**
 * Each kind of plugin: its folder beside a playbook or in a role, its folder in a collection, and
 * its setting.
 */
const KINDS = {
  module: ['library', 'modules', 'DEFAULT_MODULE_PATH'],
  module_utils: ['module_utils', 'module_utils', 'DEFAULT_MODULE_UTILS_PATH'],
  action: ['action_plugins', 'action', 'DEFAULT_ACTION_PLUGIN_PATH'],
  filter: ['filter_plugins', 'filter', 'DEFAULT_FILTER_PLUGIN_PATH'],
  test: ['test_plugins', 'test', 'DEFAULT_TEST_PLUGIN_PATH'],
  lookup: ['lookup_plugins', 'lookup', 'DEFAULT_LOOKUP_PLUGIN_PATH'],
  callback: ['callback_plugins', 'callback', 'DEFAULT_CALLBACK_PLUGIN_PATH'],
  vars: ['vars_plugins', 'vars', 'DEFAULT_VARS_PLUGIN_PATH'],
} as const;

export type PluginKind = keyof typeof KINDS;

export interface PluginFile {
  /** The file's name without its ending. */
  name: string;
  path: string;
  /** The name by which Python imports it, if it is in a collection. */
  qualified: string | undefined;
}

const KIND_BY_FOLDER = new Map<string, PluginKind>(
  Object.entries(KINDS).map(([kind, [folder]]) => [folder, kind as PluginKind]),
);
const NOT_PLUGINS = /^[.]|^__|~$|\.(pyc|pyo|swp|bak|rpm|md|txt|rst|ya?ml|ini|ps1|d\.ts)$/;

const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

function filesUnder(folder: string, pythonName?: string): PluginFile[] {
  return (isFolder(folder) ? listFolder(folder) : []).flatMap((entry) => {
    if (NOT_PLUGINS.test(entry)) return [];
    const path = join(folder, entry);
    const name = basename(entry, extname(entry));
    const qualified = pythonName && `${pythonName}.${name}`;
    return isFolder(path) ? filesUnder(path, qualified) : [{ name, path, qualified }];
  });
}

/** A file that kedge itself loads. One with a #! line is a program, whatever its language. */
export function isScript({ path }: PluginFile, text: string): boolean {
  return /\.[cm]?[jt]s$/.test(path) && !text.startsWith('#!');
}

/**
 * Where a repository keeps its own plugins. As in Ansible, a role's are there for all once the role
 * is loaded.
 */
export class PluginPaths {
  /** Goes up whenever a folder of plugins is added. */
  generation = 0;
  onChange: (() => void) | undefined;
  private readonly homes = new Set<string>();
  private readonly playbookFolders = new Set<string>();
  private readonly looseCollections = new Map<string, string>();
  private readonly added = new Map<PluginKind, string[]>();
  private readonly listed = new Map<string, PluginFile[]>();

  constructor(
    private readonly config: AnsibleConfig,
    /** From `-M`. */
    private readonly modulePath: readonly string[],
    /** Searched before ansible.cfg's. */
    private readonly collectionsPath: readonly string[],
  ) {}

  addPlaybookFolder(folder: string): void {
    this.playbookFolders.add(folder);
    this.addHome(folder);
  }

  /** Takes in the plugin folders of a playbook's folder or of a role. */
  addHome(home: string, entries?: readonly string[]): void {
    if (this.homes.has(home)) return;
    this.homes.add(home);
    for (const entry of entries ?? listFolder(home)) {
      const kind = KIND_BY_FOLDER.get(entry);
      if (kind === undefined) continue;
      this.added.set(kind, [...(this.added.get(kind) ?? []), join(home, entry)]);
      this.listed.delete(kind);
      this.generation++;
      this.onChange?.();
    }
  }

  folders(kind: PluginKind): string[] {
    const given = kind === 'module' ? this.modulePath : [];
    return [...(this.added.get(kind) ?? []), ...given, ...this.config.list(KINDS[kind][2])].filter(
      isFolder,
    );
  }

  /** The plugin files of one kind outside collections, in the order in which they are sought. */
  files(kind: PluginKind): PluginFile[] {
    const files =
      this.listed.get(kind) ?? this.folders(kind).flatMap((folder) => filesUnder(folder));
    this.listed.set(kind, files);
    return files;
  }

  /** The folders that hold an `ansible_collections` folder. */
  collectionRoots(): string[] {
    const installed = this.config.bool('COLLECTIONS_SCAN_SYS_PATH')
      ? [findAnsible()?.packages ?? []].flat()
      : [];
    const beside = [...this.playbookFolders].map((folder) => join(folder, 'collections'));
    const all = [
      ...beside,
      ...this.collectionsPath,
      ...this.config.list('COLLECTIONS_PATHS'),
      ...installed,
    ];
    const roots = all.map((root) =>
      basename(root) === 'ansible_collections' ? dirname(root) : root,
    );
    return [...new Set(roots)].filter((root) => isFolder(join(root, 'ansible_collections')));
  }

  /** Takes a folder for a collection, wherever it lies. */
  addCollection(collection: string, folder: string): void {
    this.looseCollections.set(collection, folder);
  }

  /** The collection that a path lies in, if any. */
  collectionOf(path: string): string | undefined {
    const [loose] = [...this.looseCollections].find(([, folder]) => isInside(path, folder)) ?? [];
    return /\/ansible_collections\/(\w+)\/(\w+)\//.exec(path)?.slice(1).join('.') ?? loose;
  }

  /** The folder of an installed collection, such as "community.general". */
  findCollection(collection: string): string | undefined {
    const installed = this.collectionRoots().map((root) =>
      join(root, 'ansible_collections', ...collection.split('.')),
    );
    return this.looseCollections.get(collection) ?? installed.find(isFolder);
  }

  /** A collection that is absent is sought again next time, since a task may install it. */
  collectionFiles(collection: string, kind: PluginKind): PluginFile[] {
    const folder = KINDS[kind][1];
    const key = `${collection} ${kind}`;
    const home = this.listed.has(key) ? undefined : this.findCollection(collection);
    if (home !== undefined) {
      this.listed.set(
        key,
        filesUnder(
          join(home, 'plugins', folder),
          `ansible_collections.${collection}.plugins.${folder}`,
        ),
      );
    }
    return this.listed.get(key) ?? [];
  }
}
