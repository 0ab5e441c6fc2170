import { machine } from 'node:os';
import { parseAssignments } from '../../facts/read.ts';
import { readText } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureAbsent, ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { readBody } from '../network/support/download.ts';
import { fetchUrl } from '../network/support/fetch.ts';

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The project: `owner/project` or `@group/project`.' },
  state: {
    type: 'str',
    default: 'enabled',
    choices: ['absent', 'enabled', 'disabled'],
    doc: 'Whether its repository is there, and used.',
  },
  chroot: {
    type: 'str',
    doc: "The system to take packages for, such as `epel-9-x86_64`. Default: the host's.",
  },
  host: { type: 'str', default: 'copr.fedorainfracloud.org', doc: 'The Copr server.' },
  protocol: { type: 'str', default: 'https', doc: 'How to reach it.' },
  includepkgs: { type: 'list', doc: 'The only packages to take from it.' },
  excludepkgs: { type: 'list', doc: 'Packages never to take from it.' },
} as const satisfies Options;

type CoprOptions = OptionValues<typeof OPTIONS>;

function hostChroot(): string {
  const release = parseAssignments(readText('/etc/os-release') ?? '');
  const { ID: id = '', ID_LIKE: kin = '', VERSION_ID: version = '' } = release;
  const [major] = version.split('.');
  if (id === 'centos') return `centos-stream-${major}-${machine()}`;
  if (id === 'rhel' || kin.includes('rhel')) return `epel-${major}-${machine()}`;
  return `${id}-${version}-${machine()}`;
}

async function download(task: Task, options: CoprOptions): Promise<string> {
  const { protocol, host, name, chroot = hostChroot() } = options;
  const [, system, architecture] = /^([\w.+-]+)-(\w+)$/.exec(chroot) ?? [];
  if (system === undefined)
    throw new ModuleFailure(`'${chroot}' is not a chroot, such as fedora-42-x86_64`);
  const url = `${protocol}://${host}/coprs/${name}/repo/${system}/dnf.repo?arch=${architecture}`;
  const fetched = await fetchUrl(task, url, {});
  const text = (await readBody(fetched)).toString();
  if (fetched.status === 404) throw new ModuleFailure(`Chroot ${chroot} does not exist in ${name}`);
  if (fetched.status !== 200) throw new ModuleFailure(`Could not fetch ${url}: ${fetched.msg}`);
  // A page in its place, as from a proxy, would stop dnf for every repository.
  if (!/^\s*(#.*\s+)*\[.+\]\s*\n/.test(text))
    throw new ModuleFailure(`${url} is not a repository file`);
  return text;
}

/** They go at the end of the project's own section. Those that follow are for its dependencies. */
function withFilters(text: string, { includepkgs = [], excludepkgs = [] }: CoprOptions): string {
  const lines = Object.entries({ includepkgs, excludepkgs })
    .filter(([, packages]) => packages.length > 0)
    .map(([key, packages]) => `\n${key}=${packages.join(',').replace(/\s+/g, ' ')}`);
  if (lines.length === 0) return text;
  return text.replace(/^\[.+\](\n[^[\n].*)*/m, (section) => section + lines.join(''));
}

export default defineModule({
  name: 'copr',
  collection: 'community.general',
  summary: "Adds, disables and removes a Copr project's package repository.",
  notes: [
    "It needs no Python binding of dnf. The repository's file is fetched on every run, " +
      'unless it is only to be disabled or removed.',
    "On RHEL and its rebuilds the default chroot is EPEL's.",
  ],
  testedWith: 'dnf 4, with a stand-in for Copr, and never Copr itself',
  options: OPTIONS,
  returns: {
    msg: 'The state.',
    repo: "The project's host and path.",
    repo_filename: 'The name of its file in /etc/yum.repos.d.',
  },
  traits: { changesUnprompted: ({ state }) => state === 'enabled' },
  async *plan(options, task) {
    const { host, name, state } = options;
    const [, owner, project] = /^(@?[\w.-]+)\/([\w.:+-]+)$/.exec(name) ?? [];
    if (owner === undefined)
      throw new ModuleFailure(`'${name}' is not a Copr project: owner/project or @group/project`);
    if (!/^[\w.:[\]-]+$/.test(host)) throw new ModuleFailure(`'${host}' is not the name of a host`);
    const account = owner.replace('@', 'group_');
    const file = `_copr:${host}:${account}:${project}.repo`;
    const path = `/etc/yum.repos.d/${file}`;
    const fields = { msg: state, repo: `${host}/${account}/${project}`, repo_filename: file };
    if (state === 'absent') {
      yield* ensureAbsent(task, path);
      return fields;
    }
    const held = readText(path);
    const kept = state === 'disabled' ? held : undefined;
    const text = kept ?? withFilters(await download(task, options), options);
    const wanted =
      state === 'disabled' ? text.replace(/^enabled\s*=\s*(1|true|yes)\b/gim, 'enabled=0') : text;
    yield* ensureParent(task, path);
    yield* ensureFile(task, path, wanted, held === undefined ? { mode: 0o644 } : {});
    return fields;
  },
});
