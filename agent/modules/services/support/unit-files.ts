// Units as their files and links have them. systemd's own word is not enough: it may not have seen
// the latest links, it calls a unit with any one link enabled, and it knows nothing of what a dry
// run has planned.
import { constants } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findUser } from '../../../host/accounts.ts';
import {
  listFolder,
  lstatOf,
  mayAccess,
  readLink,
  readText,
  realPath,
  statOf,
} from '../../../host/files.ts';
import { parseInstallSection, type InstallSection } from './install-section.ts';
import type { Systemctl } from './systemctl.ts';

const UNIT_TYPES = /\.(service|socket|device|mount|automount|swap|target|path|timer|slice|scope)$/;
const DEPENDENCY_FOLDER = /\.(wants|requires|upholds)$/;
const VENDOR_PREFIXES = ['/usr/local/lib', '/usr/lib', '/lib'];
const GLOBAL_LINKS = '/etc/systemd/user';

export function withUnitType(name: string): string {
  return UNIT_TYPES.test(name) ? name : `${name}.service`;
}

function templateOf(unit: string): string {
  return unit.replace(/@.*(?=\.\w+$)/, '@');
}

function targetName(path: string): string | undefined {
  return lstatOf(path)?.isSymbolicLink() ? basename(readLink(path)) : undefined;
}

function isMask(path: string): boolean {
  const info = statOf(path);
  return info !== undefined && (info.isCharacterDevice() || (info.isFile() && info.size === 0));
}

function readIfAllowed(path: string): string {
  return (mayAccess(path, constants.R_OK) ? readText(path) : undefined) ?? '';
}

/** The folders of one manager. */
export class UnitFiles {
  /** Where `enable` and `mask` put their links. */
  readonly lasting: string;
  /** Where they do with `--runtime`. */
  readonly runtime: string;
  /** The first that has a unit's file counts. */
  private readonly searchPath: string[];
  /** The links in these outlive a reboot. */
  private readonly linkFolders: string[];

  constructor({ scope, task, runtimeFolder }: Systemctl) {
    const kind = scope === 'system' ? 'system' : 'user';
    const shared = ['/etc', '/run', ...VENDOR_PREFIXES].map(
      (prefix) => `${prefix}/systemd/${kind}`,
    );
    if (scope === 'user') {
      const home = findUser(process.geteuid?.() ?? 0)?.home ?? task.env.HOME;
      this.lasting = `${task.env.XDG_CONFIG_HOME ?? `${home}/.config`}/systemd/user`;
      this.runtime = `${runtimeFolder}/systemd/user`;
      this.searchPath = [
        this.lasting,
        this.runtime,
        `${home}/.local/share/systemd/user`,
        ...shared,
      ];
      this.linkFolders = [this.lasting, GLOBAL_LINKS];
    } else {
      this.lasting = `/etc/systemd/${kind}`;
      this.runtime = `/run/systemd/${kind}`;
      this.searchPath = shared;
      this.linkFolders = [this.lasting];
    }
  }

  private entriesOf(unit: string): string[] {
    const names = [...new Set([unit, templateOf(unit)])];
    return names
      .flatMap((name) => this.searchPath.map((folder) => `${folder}/${name}`))
      .filter(statOf);
  }

  /** The file that describes the unit, also from under a mask. */
  fileOf(unit: string): string | undefined {
    return this.entriesOf(unit).find((path) => !isMask(path));
  }

  /** The folders that mask the unit. A mask counts only if no file of the unit comes before it. */
  maskingFolders(unit: string): string[] {
    const entries = this.entriesOf(unit);
    const masks = entries.filter(isMask);
    return masks[0] === entries[0] ? masks.map(dirname) : [];
  }

  /** The unit's own name, where this is an alias. */
  idOf(name: string): string {
    const [entry] = this.entriesOf(name);
    const own = entry === undefined || name.includes('@') ? name : basename(realPath(entry));
    return UNIT_TYPES.test(own) ? own : name;
  }

  /** The one unit that would get this alias by being enabled. */
  claimantOf(alias: string): string | undefined {
    const names = new Set(
      this.searchPath.flatMap(listFolder).filter((name) => UNIT_TYPES.test(name)),
    );
    const claims = (unit: string): boolean => this.installSection(unit).aliases.includes(alias);
    const claimants = new Set([...names].filter(claims).map((unit) => this.idOf(unit)));
    return claimants.size === 1 ? [...claimants][0] : undefined;
  }

  private dropIns(unit: string): string[] {
    const byName = new Map<string, string>();
    for (const name of [unit, templateOf(unit)]) {
      for (const folder of this.searchPath.map((path) => `${path}/${name}.d`)) {
        const files = mayAccess(folder, constants.R_OK) ? listFolder(folder) : [];
        for (const file of files)
          if (file.endsWith('.conf') && !byName.has(file)) byName.set(file, `${folder}/${file}`);
      }
    }
    return [...byName.keys()].sort().flatMap((file) => byName.get(file) ?? []);
  }

  installSection(unit: string, file = this.fileOf(unit)): InstallSection {
    return parseInstallSection(
      unit,
      file === undefined ? [] : [file, ...this.dropIns(unit)].map(readIfAllowed),
    );
  }

  /** The links in a folder by which the unit is enabled. */
  linksIn(folder: string, unit: string, { aliases, linkName }: InstallSection): string[] {
    const dependencies = listFolder(folder)
      .filter((name) => DEPENDENCY_FOLDER.test(name))
      .map((name) => `${folder}/${name}/${linkName}`)
      .filter((path) => lstatOf(path)?.isSymbolicLink() && !isMask(path));
    const isOwn = (path: string): boolean =>
      [unit, templateOf(unit)].includes(targetName(path) ?? '');
    return [...dependencies, ...aliases.map((alias) => `${folder}/${alias}`).filter(isOwn)];
  }

  /**
   * Whether enabling the unit has nothing left to do. An alias that another unit holds is not this
   * one's to take.
   */
  isFullyLinked(unit: string, section: InstallSection): boolean {
    const links = this.linkFolders.flatMap((folder) => this.linksIn(folder, unit, section));
    const isKnown = (name: string): boolean => !name.includes('%');
    const isWantedIn = (folder: string): boolean =>
      links.some((path) => basename(dirname(path)) === folder);
    const isTaken = (alias: string): boolean =>
      this.linkFolders.some((folder) => lstatOf(`${folder}/${alias}`));
    return (
      links.length > 0 &&
      section.folders.filter(isKnown).every(isWantedIn) &&
      section.aliases.filter(isKnown).every(isTaken)
    );
  }
}
