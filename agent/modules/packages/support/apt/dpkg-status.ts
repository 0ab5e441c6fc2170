import { listFolder, readBytes, statOf } from '../../../../host/files.ts';
import { fieldOf, relationsOf } from './stanza.ts';

export interface DpkgPackage {
  name: string;
  architecture: string;
  version: string;
  /** What is wanted of it: install, hold, deinstall, purge or unknown. */
  selection: string;
  /** How far it has come: installed, config-files, unpacked, half-configured and so on. */
  state: string;
  stanza: string;
}

const STATUS = '/var/lib/dpkg/status';
export const JOURNAL = '/var/lib/dpkg/updates';
const MARKS = '/var/lib/apt/extended_states';

/**
 * The stanzas of one package, found without parsing the others: the file has megabytes on a
 * desktop.
 */
function stanzasOf(file: Buffer, name: string): string[] {
  const heading = `Package: ${name}\n`;
  const stanzas: string[] = [];
  for (let at = file.indexOf(heading); at >= 0; at = file.indexOf(heading, at + 1)) {
    if (at > 0 && file[at - 1] !== 0x0a) continue;
    const end = file.indexOf('\n\n', at);
    stanzas.push(file.toString('utf8', at, end < 0 ? file.length : end));
  }
  return stanzas;
}

/** A later stanza replaces an earlier one of the same package. */
function parsePackages(stanzas: string[]): DpkgPackage[] {
  const packages = new Map<string, DpkgPackage>();
  for (const stanza of stanzas) {
    const [name = '', architecture = '', version = '', status = ''] = [
      'Package',
      'Architecture',
      'Version',
      'Status',
    ].map((field) => fieldOf(stanza, field));
    const [selection = '', , state = ''] = status.split(' ');
    if (name !== '')
      packages.set(`${name}:${architecture}`, {
        name,
        architecture,
        version,
        selection,
        state,
        stanza,
      });
  }
  return [...packages.values()];
}

export function hasDpkg(): boolean {
  return statOf(STATUS) !== undefined;
}

/** dpkg's database as it is at this moment, with what an unfinished run has left in its journal. */
export class DpkgStatus {
  private readonly files: Buffer[];
  private readonly byName = new Map<string, DpkgPackage[]>();
  private marks: Buffer | undefined;
  /** The host's own architecture, which is dpkg's. */
  readonly architecture: string;

  constructor() {
    const journal = listFolder(JOURNAL).filter((name) => /^\d+$/.test(name));
    this.files = [STATUS, ...journal.map((name) => `${JOURNAL}/${name}`)].flatMap(
      (path) => readBytes(path) ?? [],
    );
    this.architecture =
      this.named('dpkg').find(({ state }) => state !== 'config-files')?.architecture ?? '';
  }

  private named(name: string): DpkgPackage[] {
    const known =
      this.byName.get(name) ?? parsePackages(this.files.flatMap((file) => stanzasOf(file, name)));
    this.byName.set(name, known);
    return known;
  }

  /**
   * By NAME or NAME:ARCHITECTURE. As for apt, a bare name is the native package, and failing that a
   * foreign one.
   */
  find(label: string): DpkgPackage | undefined {
    const [name = '', wanted] = label.split(':');
    const known = this.named(name);
    const native = known.find((found) => this.isNative(found.architecture));
    if (wanted === undefined || wanted === 'any') return native ?? known[0];
    return this.isNative(wanted)
      ? native
      : known.find(({ architecture }) => architecture === wanted);
  }

  all(): DpkgPackage[] {
    return parsePackages(this.files.flatMap((file) => file.toString().split('\n\n')));
  }

  isNative(architecture: string): boolean {
    return (
      architecture === this.architecture || architecture === 'all' || architecture === 'native'
    );
  }

  /** Its name as apt writes it. */
  labelOf({ name, architecture }: DpkgPackage): string {
    return this.isNative(architecture) ? name : `${name}:${architecture}`;
  }

  providerOf(virtual: string): DpkgPackage | undefined {
    const provides = ({ stanza }: DpkgPackage): boolean =>
      relationsOf(stanza, 'Provides').flat().includes(virtual);
    return this.all().find((found) => found.state === 'installed' && provides(found));
  }

  /** Whether apt installed it for another's sake, and so would autoremove it. */
  isAutomatic({ name, architecture }: DpkgPackage): boolean {
    this.marks ??= readBytes(MARKS) ?? Buffer.alloc(0);
    const recordedAs = architecture === 'all' ? this.architecture : architecture;
    return stanzasOf(this.marks, name).some(
      (stanza) =>
        (fieldOf(stanza, 'Architecture') ?? recordedAs) === recordedAs &&
        fieldOf(stanza, 'Auto-Installed') === '1',
    );
  }
}
