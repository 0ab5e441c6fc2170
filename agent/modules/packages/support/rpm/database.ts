import { matchesGlob } from '../../../../values/glob.ts';
import type { Task } from '../../../kit/task.ts';
import { downloadFile } from '../../../network/support/download.ts';
import type { UrlOptions } from '../../../network/support/url-options.ts';
import { query } from '../transaction.ts';
import { compareRpmVersions } from './versions.ts';

export interface Rpm {
  name: string;
  /** '' where it has none. */
  epoch: string;
  version: string;
  release: string;
  arch: string;
}

const FORMAT = ['--queryformat', '%{NAME} %{EPOCH} %{VERSION} %{RELEASE} %{ARCH}\\n'];
const ORDERS: Record<string, number[]> = {
  '<': [-1],
  '<=': [-1, 0],
  '=': [0],
  '==': [0],
  '>=': [0, 1],
  '>': [1],
};

function parseRows(output: string): Rpm[] {
  return [...output.replaceAll('(none)', '').matchAll(/^(\S+) (\d*) (\S+) (\S+) (\S*)$/gm)].map(
    ([, name = '', epoch = '', version = '', release = '', arch = '']) => ({
      name,
      epoch,
      version,
      release,
      arch,
    }),
  );
}

export function editionOf({ epoch, version, release }: Rpm): string {
  return `${Number(epoch) ? `${epoch}:` : ''}${version}-${release}`;
}

export function fullNameOf(rpm: Rpm): string {
  return `${rpm.name}-${editionOf(rpm)}.${rpm.arch}`;
}

function meetsComparison(rpm: Rpm, operator: string, wanted: string): boolean {
  const [, epoch, version = '', release] = /^(?:(\d+):)?([^-]*)(?:-(.*))?$/.exec(wanted) ?? [];
  const order =
    (epoch === undefined ? 0 : compareRpmVersions(rpm.epoch || '0', epoch)) ||
    compareRpmVersions(rpm.version, version) ||
    (release === undefined ? 0 : compareRpmVersions(rpm.release, release));
  return ORDERS[operator]?.includes(order) ?? false;
}

/**
 * Whether a spec names it: `foo`, `foo.x86_64`, `foo-1.0`, `foo-1:1.0-2`, `foo >= 1.0`, with
 * wildcards.
 */
export function matchesSpec(rpm: Rpm, spec: string): boolean {
  const { name, epoch, version, release, arch } = rpm;
  const [, subject, operator = '', wanted = ''] =
    /^([^\s<>=]+)\s*([<>=]+)\s*(\S+)$/.exec(spec) ?? [];
  if (subject !== undefined)
    return matchesSpec(rpm, subject) && meetsComparison(rpm, operator, wanted);
  const editions = [version, `${version}-${release}`].flatMap((text) => [
    text,
    `${epoch || 0}:${text}`,
  ]);
  const forms = [name, ...editions.map((edition) => `${name}-${edition}`)].flatMap((form) => [
    form,
    `${form}.${arch}`,
  ]);
  if (!/[*?[]/.test(spec)) return forms.includes(spec);
  // "foo-*" is about names, and does not mean foo in any version.
  const hasVersion = /-(\d|[^-]*:)/.test(spec);
  const withoutVersion = forms.slice(0, spec.includes('.') ? 2 : 1);
  return (hasVersion ? forms : withoutVersion).some((form) => matchesGlob(form, spec));
}

export function isRpmFile(spec: string): boolean {
  return spec.endsWith('.rpm') || spec.includes('://');
}

/** rpm's view of a root, which dnf, yum and zypper share. */
export class RpmDatabase {
  private readonly command: string[];

  constructor(
    private readonly task: Task,
    root = '/',
  ) {
    this.command = ['rpm', ...(root === '/' ? [] : ['--root', root])];
  }

  async all(): Promise<Rpm[]> {
    return parseRows(await query(this.task, { argv: [...this.command, '-qa', ...FORMAT] }));
  }

  /** The installed packages that have a file, or provide a capability. */
  async providersOf(capability: string): Promise<Rpm[]> {
    const { rc, stdout } = await this.task.probe([
      ...this.command,
      '-q',
      '--whatprovides',
      ...FORMAT,
      capability,
    ]);
    return rc === 0 ? parseRows(stdout) : [];
  }

  /** A package file, downloaded if it is a URL, with what it holds. */
  async inspect(
    source: string,
    options: UrlOptions = {},
  ): Promise<{ path: string; rpm: Rpm | undefined }> {
    const path = source.includes('://') ? await downloadFile(this.task, source, options) : source;
    const [rpm] = parseRows(
      await query(this.task, { argv: ['rpm', '-qp', '--nosignature', ...FORMAT, path] }),
    );
    return { path, rpm };
  }
}
