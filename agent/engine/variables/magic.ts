import { version } from '../../../package.json';
import { OMIT } from '../../template/omit.ts';
import { behaves } from '../../values/behaviours.ts';
import { once } from '../../values/once.ts';
import { findProgram } from '../../host/programs.ts';
import { allDependencies } from '../../playbook/plays/role.ts';
import type { Context, PlayContents, PlayHead, Role } from '../../playbook/plays/model.ts';
import { toDict, toList } from '../../values/convert.ts';
import { str } from '../../values/repr.ts';
import { tuple, Unsafe, type Value } from '../../values/value.ts';
import type { HostState } from '../host-state.ts';
import type { Site } from '../site.ts';

function tagList(tags: Iterable<string>): Value[] {
  return behaves('tagsAreTuples') ? tuple(tags) : [...tags];
}

/** A play as far as its variables go. */
export interface PlayView {
  readonly play: PlayHead;
  readonly contents: PlayContents;
  /**
   * All of the play's hosts, and those of the present batch. Absent while the play is being loaded.
   */
  readonly hosts?: { readonly all: readonly HostState[]; readonly batch: readonly HostState[] };
}

type Table<Subject> = ReadonlyMap<string, (subject: Subject) => Value | undefined>;

function table<Subject>(
  entries: Record<string, (subject: Subject) => Value | undefined>,
): Table<Subject> {
  return new Map(Object.entries(entries));
}

export const RUN_VARIABLES = table<Site>({
  playbook_dir: (site) => site.playbookFolder,
  ansible_playbook_python: once(() => findProgram('python3') ?? '/usr/bin/python3'),
  ansible_config_file: (site) => site.config.file ?? null,
  groups: (site) => new Unsafe(site.inventory.groups()),
  omit: () => (behaves('omitIsValue') ? undefined : OMIT),
  ansible_version: ({ ansibleVersion: { full } }) => {
    const [major, minor, revision] = full.split('.').map(Number);
    return toDict({ string: full, full, major, minor, revision });
  },
  kedge_version: () => version,
  ansible_check_mode: ({ request }) => request.check,
  ansible_diff_mode: (site) => site.showsDiff,
  ansible_forks: ({ request, config }) => request.forks ?? config.int('DEFAULT_FORKS'),
  ansible_inventory_sources: (site) => site.inventory.sources,
  ansible_limit: ({ request }) => request.limit,
  ansible_run_tags: (site) => tagList(site.tags.only),
  ansible_skip_tags: (site) => tagList(site.tags.skip),
  ansible_verbosity: (site) => site.verbosity,
});

const namesOf = (roles: readonly Role[]): string[] => roles.map((role) => role.fullName);
const dependentNames = ({ roles }: PlayContents): string[] => [
  ...new Set(namesOf(roles.flatMap(allDependencies))),
];
const standing = (hosts: readonly HostState[] | undefined): Value | undefined =>
  hosts?.filter((host) => !host.failed && !host.unreachable).map((host) => host.name);

export const PLAY_VARIABLES = table<PlayView>({
  ansible_play_name: ({ play: { source } }) =>
    source.get('name') ?? toList(source.get('hosts')).map(str).join(','),
  ansible_play_role_names: ({ contents }) => namesOf(contents.roles),
  role_names: ({ contents }) => namesOf(contents.roles),
  ansible_dependent_role_names: ({ contents }) => dependentNames(contents),
  ansible_role_names: ({ contents }) => [
    ...new Set([...dependentNames(contents), ...namesOf(contents.roles)]),
  ],
  ansible_play_hosts_all: ({ hosts }) => hosts?.all.map((host) => host.name),
  ansible_play_hosts: ({ hosts }) => standing(hosts?.all),
  ansible_play_batch: ({ hosts }) => standing(hosts?.batch),
  play_hosts: ({ hosts }) => standing(hosts?.batch),
});

const ofRole = (read: (role: Role) => Value) => (context: Context) => {
  const role = context.roles.at(-1);
  return role && read(role);
};

export const TASK_VARIABLES = table<Context>({
  role_name: ofRole((role) => role.name),
  role_path: ofRole((role) => role.path),
  role_uuid: ofRole((role) => Buffer.from(role.identity).toString('hex')),
  ansible_role_name: ofRole((role) => role.fullName),
  ansible_collection_name: ofRole((role) => role.collection ?? null),
  ansible_parent_role_names: ({ includingRoles }) =>
    includingRoles.length > 0 ? namesOf(includingRoles) : undefined,
  ansible_parent_role_paths: ({ includingRoles }) =>
    includingRoles.length > 0 ? includingRoles.map((role) => role.path) : undefined,
});
